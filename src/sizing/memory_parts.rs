//! The four kinds of memory that an executor's tasks share.

use std::ops::Div;

use crate::units::Mebibytes;

/// The memory of one executor. Divided by its task slots, it is the memory of one task.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MemoryParts {
    pub heap: Mebibytes,
    pub overhead: Mebibytes,
    pub off_heap: Mebibytes,
    pub pyspark: Mebibytes,
}

impl MemoryParts {
    /// The heap comes first.
    pub fn named(self) -> [(&'static str, Mebibytes); 4] {
        [
            ("heap", self.heap),
            ("overhead", self.overhead),
            ("off-heap memory", self.off_heap),
            ("PySpark memory", self.pyspark),
        ]
    }

    pub fn total(self) -> Mebibytes {
        self.heap + self.overhead + self.off_heap + self.pyspark
    }
}

impl Div<u64> for MemoryParts {
    type Output = Self;
    fn div(self, slots: u64) -> Self {
        Self {
            heap: self.heap / slots,
            overhead: self.overhead / slots,
            off_heap: self.off_heap / slots,
            pyspark: self.pyspark / slots,
        }
    }
}
