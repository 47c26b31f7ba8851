//! Learning's part in one launch. Any disk or server may hang, so all its I/O happens on threads that
//! the launch can leave behind, and whatever goes wrong becomes a note.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::job::JobKey;
use super::record::{Launch, Record, Unusable};
use super::search::{Found, Search, lock};
use super::sizes;
use super::store::{Records, Stored};
use crate::gather::{Gathered, Invocation};
use crate::log_dirs::site::Site;
use crate::note::{Code, Note};
use crate::plan::{Inputs, Plan};
use crate::process::Process;
use crate::spark::keys;
use crate::systems::patience::{Patience, within};

pub const LOGS_ARE_OFF: &str =
    "event logs are off. Set spark.eventLog.enabled to true, and spark.eventLog.dir, in spark-defaults.conf";
/// Of the time limit, a tenth up to this much is kept to end a client, and as much again to write the record.
const RESERVE: Duration = Duration::from_millis(300);

/// A launch that learns.
pub struct Learner {
    records: Records,
    /// With the news in it.
    record: Record,
    found: Found,
    /// None where this launch is not to be recorded.
    marker: Option<String>,
    log_dir: Option<String>,
    time_left: Duration,
    note: Option<Note>,
}

/// The launch's plan, and what must be done before the exec if it learns.
pub fn plan(process: &Process, invocation: &Invocation, gathered: &mut Gathered) -> (Plan, Option<Learner>) {
    let mut plan = Plan::make(&gathered.inputs);
    // A marker that is there already comes from a shim above this one.
    if plan.sized.is_none() || !gathered.inputs.learns() || gathered.inputs.settings.get(keys::MARKER).is_some() {
        return (plan, None);
    }
    match Learner::recall(process, invocation, gathered) {
        Ok(None) => (plan, None),
        Ok(Some(mut learner)) => {
            let mut plan = sizes::plan(&mut gathered.inputs, plan, &learner.record);
            gathered.inputs.learnt.job = Some(learner.record.job.name.clone());
            plan.notes.extend(learner.note.take());
            plan.notes.sort_by_key(|note| note.code.level);
            (plan, Some(learner))
        }
        Err(cause) => {
            plan.notes.push(not_learning(&cause));
            (plan, None)
        }
    }
}

impl Learner {
    /// What ties the event log to this launch.
    pub fn marker_words(&self) -> Vec<String> {
        self.marker.iter().flat_map(|marker| ["--conf".to_owned(), format!("{}={marker}", keys::MARKER)]).collect()
    }

    /// Writes down this launch, and all that was read for it.
    pub fn record(self, plan: &Plan) -> Option<Note> {
        let Self { records, record, found, marker, log_dir, time_left, .. } = self;
        let launch = Launch {
            marker: marker?,
            launched: super::now(),
            size: sizes::resources_of(plan.sized.as_ref()?),
            open_log: None,
        };
        if !launch.size.is_sound() {
            return None;
        }
        let (deadline, dir) = (Instant::now() + time_left, records.dir.clone());
        let write = move || {
            records.update(&record.job, deadline, |record| {
                record.take_in(&found, launch.launched);
                record.add_launch(launch, log_dir);
            })
        };
        let outcome = within(deadline, write)
            .unwrap_or_else(|| Err(anyhow::anyhow!("{} is locked, or does not answer", dir.display())));
        outcome.err().map(|cause| not_learning(&cause))
    }

    /// None for a launch of a kind that is not learnt.
    fn recall(
        process: &Process,
        invocation: &Invocation,
        Gathered { inputs, spark_home, .. }: &Gathered,
    ) -> Result<Option<Self>> {
        let Inputs { settings, options, .. } = inputs;
        let Some((profile, job)) = inputs
            .profile()
            .and_then(|profile| Some((profile, JobKey::of(process, &invocation.arguments, settings, profile)?)))
        else {
            return Ok(None);
        };
        let (limit, records) = (profile.learn_timeout(), Records::of(process, Some(profile))?);
        let (end, reserve) = (Instant::now() + limit, RESERVE.min(limit / 10));
        let patience = Patience { silence: limit, deadline: Some(end - 2 * reserve) };
        let site = Site {
            process,
            settings,
            profile: Some(profile),
            spark_home: spark_home.as_deref(),
            patience,
            login: None,
        };
        let principals = keys::PRINCIPALS.iter().filter_map(|key| settings.text(key)).map(str::to_owned);
        let search = Search::new(&site, job.user.clone().into_iter().chain(principals).collect());

        let (stored, found) = (Arc::new(Mutex::new(None)), Arc::new(Mutex::new(Found::default())));
        let read = {
            let (stored, found, records, id) = (stored.clone(), found.clone(), records.clone(), job.id());
            move || {
                let loaded = records.load(&id);
                let record = if let Ok(Stored::Sound(record)) = &loaded { Some(record.clone()) } else { None };
                *lock(&stored) = Some(loaded);
                record.inspect(|record| search.run(record, &found));
            }
        };
        let is_in_time = within(end - reserve, read).is_some() && Instant::now() < end - 2 * reserve;
        let (stored, found) = (lock(&stored).take(), lock(&found).clone());

        let path = records.path(&job.id());
        let mut note = match &found.fault {
            _ if !is_in_time => Some(format!("its earlier runs were not all read within learn_timeout ({limit:?}). The rest wait for the next launch, or for `sparksize history`.")),
            fault => fault.clone(),
        }
        .map(|cause| Code::RUNS_UNREAD.say(format!("Learning is behind: {}.", cause.trim_end_matches('.'))));
        let mut record = match stored.transpose()? {
            None => bail!("{} does not answer", records.dir.display()),
            Some(Stored::Unusable(Unusable::Newer)) => {
                bail!("{} is from a newer sparksize. Upgrade this one", path.display())
            }
            Some(Stored::Unusable(Unusable::Damaged)) => {
                note =
                    Some(Code::RECORD_DAMAGED.say(format!("{} is damaged, so the job starts afresh.", path.display())));
                Record::new(job)
            }
            Some(Stored::None) => Record::new(job),
            Some(Stored::Sound(record)) => *record,
        };
        record.take_in(&found, super::now());
        let has_logs = settings.is_on(keys::EVENT_LOG);
        Ok(Some(Self {
            marker: (has_logs && !options.is_dry()).then(|| record.job.new_marker()),
            note: if has_logs { note } else { Some(not_learning(&anyhow::anyhow!(LOGS_ARE_OFF))) },
            log_dir: site.event_log_uri(),
            time_left: end.saturating_duration_since(Instant::now()).max(reserve),
            records,
            record,
            found,
        }))
    }
}

fn not_learning(cause: &anyhow::Error) -> Note {
    Code::NOT_LEARNING
        .say(format!("Nothing is learnt from this launch: {}.", format!("{cause:#}").trim_end_matches('.')))
}
