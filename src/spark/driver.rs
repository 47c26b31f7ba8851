//! The driver's two limits on what a job may bring back to it.

use serde::{Deserialize, Serialize};

use super::containers::DEFAULT_HEAP;
use super::keys;
use super::values::{DefaultUnit, Values};
use crate::units::Mebibytes;

const DEFAULT_MAX_RESULT: Mebibytes = Mebibytes::gib(1);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DriverMemory {
    #[serde(rename = "heap_mb")]
    pub heap: Mebibytes,
    /// None means that there is no limit.
    #[serde(rename = "max_result_size_mb")]
    pub max_result: Option<Mebibytes>,
}

impl DriverMemory {
    /// Spark's default stands in for a value that it would refuse.
    pub fn read(values: &Values) -> Self {
        let size = |key, unit| values.size(key, unit).unwrap_or(None);
        let is_unlimited = values
            .settings
            .text(keys::MAX_RESULT_SIZE)
            .is_some_and(|text| !text.contains(|digit| ('1'..='9').contains(&digit)));
        Self {
            heap: size(keys::DRIVER_HEAP, DefaultUnit::Mebibytes).unwrap_or(DEFAULT_HEAP),
            max_result: (!is_unlimited)
                .then(|| size(keys::MAX_RESULT_SIZE, DefaultUnit::Bytes).unwrap_or(DEFAULT_MAX_RESULT)),
        }
    }
}
