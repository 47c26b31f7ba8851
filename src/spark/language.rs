//! The language of an application, which Spark tells by the name of its file.

use super::arguments::{Arguments, PYSPARK_SHELL, SPARKR_SHELL};
use crate::sizing::Overhead;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Language {
    #[default]
    Jvm,
    Python,
    R,
}

impl Language {
    pub fn from_arguments(arguments: &Arguments) -> Self {
        match arguments.application.as_deref().unwrap_or_default().to_string_lossy().as_ref() {
            name if name == PYSPARK_SHELL || name.ends_with(".py") => Self::Python,
            name if name == SPARKR_SHELL || name.ends_with(".R") || name.ends_with(".r") => Self::R,
            _ => Self::Jvm,
        }
    }

    /// The overhead that Spark itself allows such a job on Kubernetes, as a share of the heap.
    pub fn overhead_factor(self) -> f64 {
        if self == Self::Jvm { Overhead::DEFAULT_FACTOR } else { 0.4 }
    }
}
