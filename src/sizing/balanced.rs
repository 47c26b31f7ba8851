//! The default workload: `io`'s executors, adjusted so that a job loses nothing that it had.

use super::{
    Allocation, Count, ExecutorSize, LARGEST_HEAP, Limits, Manager, Overhead, Policy, Request, growth, largest_memory,
    obstacle,
};
use crate::units::Mebibytes;

/// Spark's defaults give each task this much heap.
const LEAST_HEAP_PER_TASK: Mebibytes = Mebibytes::gib(1);
/// Microsoft's guidance gives an I/O-heavy job this many cores for each executor.
const USUAL_CORES: u64 = 4;
/// The example in Microsoft's guidance has a 6 GB container, which holds a heap of 5586m. This is one core's part.
const USUAL_HEAP_PER_CORE: Mebibytes = Mebibytes(5586 / USUAL_CORES);

pub fn size(request: &Request) -> Allocation {
    let request = &within_fixed_overhead(around_users_heap(request));
    let usual = grown(request, super::by_workload(request));
    if !starves_tasks(request, &usual) {
        return usual;
    }
    like_spark_alone(request, usual.executor.cores).filter(|kept| !starves_tasks(request, kept)).unwrap_or(usual)
}

fn grown(request: &Request, mut allocation: Allocation) -> Allocation {
    if request.apps_are_guessed && !request.spark_alone.is_dynamic {
        allocation.count = allocation.count.max(count_for_slots_of_spark_alone(request, &allocation));
    }
    if request.heap.is_some() || request.policy == Policy::Guide {
        return allocation;
    }
    let (heap, rule) = growth::grow(request, &allocation);
    let (grown, executor) = (Request { rule, ..request.clone() }, ExecutorSize { heap, ..allocation.executor });
    Allocation {
        executor,
        rule,
        container: grown.container(heap),
        limits: Limits::for_executor(&grown, executor),
        ..allocation
    }
}

/// Whether each task would get less of some memory that the user raised, or less heap because of the overhead.
fn starves_tasks(request: &Request, allocation: &Allocation) -> bool {
    let (spark_alone, ExecutorSize { cores, heap }) = (&request.spark_alone, allocation.executor);
    let [tasks_before, tasks] = [spark_alone.executor.cores, cores].map(|cores| (cores / request.task_cpus).max(1));
    let (ours, raised) =
        (spark_alone.memory_with(heap, allocation.rule) / tasks, spark_alone.raised_by_user / tasks_before);
    if ours.overhead < raised.overhead || ours.off_heap < raised.off_heap || ours.pyspark < raised.pyspark {
        return true;
    }
    let is_held_by_overhead = heap >= request.most_heap && request.most_heap < LARGEST_HEAP;
    let is_squeezed_by_overhead = spark_alone.is_overhead_raised() && ours.heap < LEAST_HEAP_PER_TASK;
    let loses_heap = request.heap.is_none() && ours.heap < spark_alone.executor.heap / tasks_before;
    loses_heap && (is_held_by_overhead || is_squeezed_by_overhead)
}

/// Sizes executors with no more cores than under Spark alone, and no less heap for each task. Returns None if those
/// cannot run.
fn like_spark_alone(request: &Request, usual_cores: u64) -> Option<Allocation> {
    let spark_alone = &request.spark_alone;
    let cores =
        request.cores.unwrap_or(spark_alone.executor.cores.min(usual_cores) / request.task_cpus * request.task_cpus);
    let heap_before = spark_alone.scaled(spark_alone.executor.heap, cores, request.task_cpus).min(request.most_heap);
    let request = &Request { cores: Some(cores), least_heap: request.least_heap.max(heap_before), ..request.clone() };
    let mut whole = request.clone();
    if let (Overhead::Fixed(fixed), None) = (&mut whole.rule.overhead, request.heap) {
        *fixed = growth::least_overhead(request, heap_before);
    }
    obstacle::check(&whole).ok()?;
    // Fewer cores get the whole container only where that costs no executor.
    let part = Request { most_heap: request.most_heap.min(USUAL_HEAP_PER_CORE * cores), ..whole.clone() };
    let (whole, part) = (super::by_workload(&whole), super::by_workload(&part));
    let start = if whole.count >= part.count && whole.limits.placeable >= part.count { whole } else { part };
    let cores_forgone = (cores < usual_cores).then_some(usual_cores);
    Some(Allocation { cores_forgone, ..grown(request, start) })
}

/// Beside a fixed overhead that we may not raise, the heap grows only as far as is safe, or to what the job had.
fn within_fixed_overhead(request: Request) -> Request {
    let (Overhead::Fixed(fixed), None) = (request.rule.overhead, request.overhead_factor) else { return request };
    if request.manager == Manager::Standalone {
        return request;
    }
    let is_safe = |heap| Overhead::least_safe(heap) <= fixed || heap <= request.spark_alone.executor.heap;
    Request { most_heap: largest_memory(Mebibytes::ZERO, request.most_heap, is_safe).unwrap_or_default(), ..request }
}

/// Limits the cores where the user set the heap, since more tasks would each get less of it.
fn around_users_heap(request: &Request) -> Request {
    let (Some(heap), true, None) = (request.heap, request.is_heap_users, request.cores) else {
        return request.clone();
    };
    let by_heap = (heap / LEAST_HEAP_PER_TASK).saturating_mul(request.task_cpus);
    let most_cores = by_heap.max(request.spark_alone.executor.cores).max(request.task_cpus).min(request.most_cores);
    let request = Request { most_cores, ..request.clone() };
    if request.manager == Manager::Standalone && !matches!(request.count, Count::Exactly(_)) {
        return Request { cores: cores_that_fill_workers(&request, heap), ..request };
    }
    request
}

/// Picks the cores per executor that leave the fewest of the workers' cores idle. A tie goes to those nearest to 4.
fn cores_that_fill_workers(request: &Request, heap: Mebibytes) -> Option<u64> {
    // The driver's core would otherwise favour tiny executors, which fill the gap beside it.
    let workers = Request { driver: None, ..request.clone() };
    let in_use = |cores: u64| {
        let wanted = if let Count::TotalCores(total) = request.count { total / cores } else { u64::MAX };
        workers.room_for(ExecutorSize { cores, heap }, 1).min(wanted) * cores
    };
    let choices = (1..=request.most_cores.min(request.cluster.max_vcores) / request.task_cpus)
        .map(|tasks| tasks * request.task_cpus)
        .filter(|&cores| {
            in_use(cores) > 0 && request.room_for(ExecutorSize { cores, heap }, request.jobs_that_must_fit()) > 0
        });
    choices.min_by_key(|&cores| (std::cmp::Reverse(in_use(cores)), cores.abs_diff(USUAL_CORES)))
}

/// The fewest executors that have as many task slots as Spark alone would get.
fn count_for_slots_of_spark_alone(request: &Request, allocation: &Allocation) -> u64 {
    let Count::Between { at_most, .. } = request.count else { return 0 };
    let slots = |cores: u64| (cores / request.task_cpus).max(1);
    let wanted = request.executors_of_spark_alone().saturating_mul(slots(request.spark_alone.executor.cores));
    let room = if request.autoscales { u64::MAX } else { allocation.limits.placeable };
    wanted.div_ceil(slots(allocation.executor.cores)).min(room).min(at_most)
}
