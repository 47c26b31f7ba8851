//! Notes on how a launch differs from Spark alone, and on what its author seems to have meant.

use super::{Origin, SizedJob};
use crate::note::{Code, Note};
use crate::sizing::Overhead;
use crate::spark::settings::Settings;
use crate::spark::{keys, spark_env};
use crate::units::Mebibytes;

pub fn notes(sized: &SizedJob, settings: &Settings) -> impl Iterator<Item = Note> {
    // Learning lowers a heap on purpose, so that needs no note.
    let is_learnt = sized.heap.origin == Origin::Learnt;
    let per_task =
        if is_learnt { None } else { unread_site_default(settings).or_else(|| less_memory_per_task(sized, settings)) };
    [per_task, overhead_held(sized), heap_at_floor(sized, settings), bounds_without_switch(sized, settings)]
        .into_iter()
        .flatten()
}

fn unread_site_default(settings: &Settings) -> Option<Note> {
    let variable = [keys::HEAP, keys::CORES].iter().find_map(|key| settings.unread_variable(key))?;
    Some(Code::SITE_DEFAULT_UNREAD.say(format!(
        "{} sets {variable} in a way that only a shell can follow, so each task may have had more heap. To go back, pass --size-off.",
        spark_env::FILE_NAME
    )))
}

fn less_memory_per_task(sized: &SizedJob, settings: &Settings) -> Option<Note> {
    let spark_alone = sized.resolved.request.spark_alone;
    let (mut before, after) = (spark_alone.memory_per_task(), sized.memory_per_task());
    if !spark_alone.is_overhead_raised() {
        before.overhead = after.overhead;
    }
    let replaces_site = sized.heap.replaces.is_some() || sized.cores.replaces.is_some();
    let giver = if replaces_site { "the site's defaults" } else { "Spark alone" };
    let losses = before.named().into_iter().zip(after.named()).filter(|((_, had), (_, has))| has < had);
    let mut losses = losses.map(|((kind, had), (_, has))| (kind, Mebibytes::rounded_pair(had, has)));
    let (kind, (had, has)) = losses.next()?;
    let others: String =
        losses.map(|(kind, (had, has))| format!(", and {has} of {kind}, where it had {had}")).collect();
    let is_halved = replaces_site && after.heap * 2 < before.heap;
    let code = if is_halved { Code::HEAP_PER_TASK_HALVED } else { Code::LESS_MEMORY_PER_TASK };
    let heap = if settings.is_users(keys::HEAP) {
        String::new()
    } else {
        format!(" --executor-memory {}", spark_alone.executor.heap)
    };
    Some(code.say(format!(
        "Each task gets {has} of {kind}, where {giver} gave it {had}{others}. To go back, pass{heap} --executor-cores {}.",
        spark_alone.executor.cores
    )))
}

fn overhead_held(sized: &SizedJob) -> Option<Note> {
    let (request, overhead) = (&sized.resolved.request, sized.overhead());
    let usual = Overhead::Share { factor: request.overhead_factor?, minimum: Mebibytes::ZERO }.on(sized.heap.value);
    let is_held = sized.overhead_origin() == Some(Origin::Computed)
        && usual > overhead
        && request.overhead_beside_any_heap(sized.cores.value) == Some(overhead);
    is_held.then(|| {
        Code::CODE_OUT_OF_SIGHT.say(format!(
            "Code that is out of sight may set a larger heap, so the overhead is held to {}, which fits beside any. For more, set executor_overhead in the profile's [jobs] table.",
            overhead.rounded()
        ))
    })
}

fn heap_at_floor(sized: &SizedJob, settings: &Settings) -> Option<Note> {
    let floor = sized.resolved.job.heap_floor?;
    let is_held = sized.resolved.request.heap.is_none() && sized.heap.value == floor.heap;
    is_held.then(|| {
        let place = settings.place_of(floor.key);
        Code::LEFT_ALONE.say(format!("{place} has {}, so the heap is no less than {}.", floor.option, floor.heap))
    })
}

fn bounds_without_switch(sized: &SizedJob, settings: &Settings) -> Option<Note> {
    if sized.resolved.request.spark_alone.is_dynamic || sized.count.origin == Origin::Unknown {
        return None;
    }
    // If dynamic allocation is turned off by a source that outranks the bounds, it is meant to be off.
    let rank = |key| settings.get(key).map(|setting| setting.source);
    let bounds = [keys::MAX_EXECUTORS, keys::MIN_EXECUTORS, keys::INITIAL_EXECUTORS];
    let bound = bounds.into_iter().find(|key| settings.is_users(key) && rank(key) >= rank(keys::DYNAMIC))?;
    Some(Code::DYNAMIC_ALLOCATION_OFF.say(format!(
        "{} does nothing while dynamic allocation is off. Unless the application turns it on, add --conf {}=true",
        settings.place_of(bound),
        keys::DYNAMIC
    )))
}
