//! Learning's reading and writing in one launch. Any disk or server may hang, so both happen on threads that the
//! launch can leave behind, and whatever goes wrong becomes a note.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};

use super::job_key::JobKey;
use super::record::{Found, Record, UnreadLaunch};
use super::search::{Search, lock};
use super::store::{Records, Stored};
use super::{format_1, notes};
use crate::gather::{Gathered, Invocation};
use crate::log_dirs::sources::LogSources;
use crate::note::{Code, Note};
use crate::plan::Inputs;
use crate::process::Process;
use crate::resize::Launch;
use crate::spark::{keys, options};
use crate::systems::timeout::{Timeout, within};

pub const LOGS_ARE_OFF: &str =
    "event logs are off. Set spark.eventLog.enabled to true, and spark.eventLog.dir, in spark-defaults.conf";
/// A tenth of the time limit, up to this much, is kept to stop a client, and as much again to write the record.
const RESERVE: Duration = Duration::from_millis(300);

/// What a launch that learns has gathered.
pub struct EarlierRuns {
    /// The job's record, updated with what the search found.
    pub record: Record,
    pub notes: Vec<Note>,
    pub has_logs: bool,
    records: Records,
    /// The record before the search. Writing starts from it if no record is on file yet.
    start: Record,
    found: Found,
    /// None where this launch is not to be recorded.
    marker: Option<String>,
    log_dir: Option<String>,
    time_left: Duration,
}

/// What the thread that reads has got so far.
#[derive(Default)]
struct Progress {
    loaded: Mutex<Option<Result<Loaded>>>,
    found: Mutex<Found>,
}

struct Loaded {
    record: Record,
    note: Option<Note>,
}

/// What that thread had got when the launch stopped waiting for it.
struct ReadResult {
    loaded: Loaded,
    found: Found,
    is_in_time: bool,
}

/// The profile's `learn_timeout`, divided among the steps of one launch.
#[derive(Clone, Copy)]
struct TimeBudget {
    limit: Duration,
    end: Instant,
    reserve: Duration,
}

impl TimeBudget {
    fn starting_now(limit: Duration) -> Self {
        Self { limit, end: Instant::now() + limit, reserve: RESERVE.min(limit / 10) }
    }

    fn end_of_search(self) -> Instant {
        self.end - 2 * self.reserve
    }

    /// The launch waits a little past the search, so that the thread can stop a client that it started.
    fn end_of_waiting(self) -> Instant {
        self.end - self.reserve
    }

    fn left_for_writing(self) -> Duration {
        self.end.saturating_duration_since(Instant::now()).max(self.reserve)
    }
}

/// None for a launch that does not learn. Fails with the reason why one that should cannot.
pub fn gather(process: &Process, invocation: &Invocation, gathered: &Gathered) -> Result<Option<EarlierRuns>, Note> {
    let inputs = &gathered.inputs;
    let Some((profile, identity)) = inputs.profile().zip(inputs.application.job.clone()) else {
        return Ok(None);
    };
    // A marker that is there already comes from a shim above this one.
    if !inputs.learns() || inputs.settings.get(keys::MARKER).is_some() {
        return Ok(None);
    }
    let job = JobKey::from_launch(process, &invocation.arguments, &profile.name, identity);
    let (settings, budget) = (&inputs.settings, TimeBudget::starting_now(profile.learn_timeout()));
    let timeout = Timeout { silence: budget.limit, deadline: Some(budget.end_of_search()) };
    let sources = LogSources {
        process,
        settings,
        profile: Some(profile),
        spark_home: gathered.spark_home.as_deref(),
        timeout,
        login: None,
    };
    let principals = keys::PRINCIPALS.iter().filter_map(|key| settings.text(key)).map(str::to_owned);
    let search = Search::new(&sources, job.user.clone().into_iter().chain(principals).collect());
    let old_id = format_1::id_of_launch(&job, &invocation.arguments, settings, std::env::current_dir().ok().as_deref());
    let records = Records::for_profile(process, Some(profile)).map_err(|cause| not_learning(&cause))?;

    let ReadResult { loaded: Loaded { record: start, note }, found, is_in_time } =
        load_and_search(&records, job, old_id, search, budget).map_err(|cause| not_learning(&cause))?;
    let mut record = start.clone();
    record.update_from(&found, super::now());

    let has_logs = settings.is_on(keys::EVENT_LOG);
    let of_search = if !has_logs {
        Some(not_learning(&anyhow!(LOGS_ARE_OFF)))
    } else if !is_in_time {
        Some(out_of_time(budget.limit))
    } else if let Some(fault) = &found.fault {
        Some(notes::runs_unread(fault))
    } else {
        notes::why_no_logs(&record, super::now()).map(|cause| Code::NO_LOGS_FOUND.say(cause))
    };
    Ok(Some(EarlierRuns {
        marker: (has_logs && !inputs.options.is_dry()).then(|| record.job.new_marker()),
        notes: note.into_iter().chain(of_search).collect(),
        log_dir: sources.event_log_uri(),
        time_left: budget.left_for_writing(),
        has_logs,
        records,
        record,
        start,
        found,
    }))
}

/// Loads the record and searches for its logs, on a thread. Fails only if the record was not loaded.
fn load_and_search(
    records: &Records,
    job: JobKey,
    old_id: Option<String>,
    search: Search,
    budget: TimeBudget,
) -> Result<ReadResult> {
    let progress = Arc::new(Progress::default());
    let read = {
        let (progress, records) = (progress.clone(), records.clone());
        move || {
            let loaded = load(&records, job, old_id.as_deref());
            let record = loaded.as_ref().ok().map(|loaded| loaded.record.clone());
            *lock(&progress.loaded) = Some(loaded);
            if let Some(record) = record {
                search.run(&record, &progress.found);
            }
        }
    };
    let is_in_time = within(budget.end_of_waiting(), read).is_some() && Instant::now() < budget.end_of_search();
    let loaded = lock(&progress.loaded).take();
    let loaded = loaded.unwrap_or_else(|| Err(anyhow!("{} does not answer", records.dir.display())))?;
    let found = lock(&progress.found).clone();
    Ok(ReadResult { loaded, found, is_in_time })
}

/// A job that is new here begins with what format 1 had filed under `old_id`.
fn load(records: &Records, job: JobKey, old_id: Option<&str>) -> Result<Loaded> {
    let path = records.path(&job.id());
    let (record, note) = match records.load(&job.id())? {
        Stored::Sound(record) => (Record { job, ..*record }, None),
        Stored::Newer => bail!("{} is from a newer sparksize. Upgrade this one", path.display()),
        Stored::Damaged => (
            Record::new(job),
            Some(Code::RECORD_DAMAGED.say(format!("{} is damaged, so the job starts afresh.", path.display()))),
        ),
        Stored::None => match old_id.map(|id| records.load(id)).transpose()? {
            Some(Stored::Sound(old)) => (old.inherited_by(job), None),
            _ => {
                let note = notes::never_repeats(records.new_jobs_in_a_row(&job));
                (Record::new(job), note)
            }
        },
    };
    Ok(Loaded { record, note })
}

impl EarlierRuns {
    /// The words that learning adds to the command: the marker that ties the event log to this launch, the job's name
    /// if one was given, and the settings that add measurements.
    pub fn added_words(&self, inputs: &Inputs) -> Vec<String> {
        let Some(marker) = self.marker.clone() else { return Vec::new() };
        let measures = inputs.learnt.measures.iter().map(|&key| (key, "true".to_owned()));
        let name = inputs.options.job.clone().map(|name| (keys::JOB, name));
        options::words(&measures.chain(name).chain([(keys::MARKER, marker)]).collect::<Vec<_>>())
    }

    /// Writes down this launch, and all that was read for it.
    pub fn record_launch(self, launch: Launch) -> Option<Note> {
        let Self { records, start, found, marker, log_dir, time_left, .. } = self;
        let launch = Some(launch).filter(Launch::is_sound)?;
        let unread =
            UnreadLaunch { marker: marker?, launched: super::now(), launch: Some(launch), ..UnreadLaunch::default() };
        let (deadline, dir) = (Instant::now() + time_left, records.dir.clone());
        let write = move || {
            records.update(start, deadline, |record| {
                record.update_from(&found, unread.launched);
                record.add_launch(unread, log_dir);
            })
        };
        let outcome =
            within(deadline, write).unwrap_or_else(|| Err(anyhow!("{} is locked, or does not answer", dir.display())));
        outcome.err().map(|cause| not_learning(&cause))
    }
}

fn out_of_time(limit: Duration) -> Note {
    notes::runs_unread(&format!(
        "its earlier runs were not all read within learn_timeout ({limit:?}). The rest wait for the next launch, or for `sparksize history`"
    ))
}

fn not_learning(cause: &anyhow::Error) -> Note {
    Code::NOT_LEARNING
        .say(format!("Nothing is learnt from this launch: {}.", format!("{cause:#}").trim_end_matches('.')))
}
