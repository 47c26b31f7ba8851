//! Where a value comes from.

use crate::spark::settings::{Settings, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The user set it, or the site did and it stays.
    Setting(Source),
    /// Nothing sets it, and we leave it so.
    SparkDefault,
    /// The application's code will set it.
    Unknown,
    /// The job's `[jobs.NAME]` table pins it.
    Job,
    /// It was learnt from the job's earlier runs.
    Learnt,
    Profile,
    Computed,
}

impl Origin {
    /// The origin of a value that we do not change.
    pub fn as_set(settings: &Settings, key: &str) -> Self {
        settings.get(key).map_or(Self::SparkDefault, |setting| Self::Setting(setting.source))
    }

    pub fn is_ours(self) -> bool {
        matches!(self, Self::Job | Self::Learnt | Self::Profile | Self::Computed)
    }
}
