//! What Spark would do with the untouched command, which is what we are compared with.

use super::{ContainerRule, ExecutorSize, MemoryParts, Overhead};
use crate::units::Mebibytes;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SparkAlone {
    /// Under dynamic allocation this is the maximum, or None if there is none.
    pub executors: Option<u64>,
    pub is_dynamic: bool,
    pub executor: ExecutorSize,
    pub rule: ContainerRule,
    /// Whether the site or the user chose the overhead, rather than leaving it to Spark.
    pub is_overhead_chosen: bool,
    /// Off-heap and PySpark memory that each executor has, and that its cluster manager does not book.
    pub unbooked: MemoryParts,
    /// What the user has raised beside the heap, for each executor. The other parts are zero.
    pub raised_by_user: MemoryParts,
    /// The tasks that one executor runs at once.
    pub slots_each: u64,
}

impl SparkAlone {
    pub fn task_slots(&self) -> Option<u64> {
        self.executors.map(|count| count.saturating_mul(self.slots_each))
    }

    pub fn overhead(&self) -> Mebibytes {
        self.rule.overhead.on(self.executor.heap)
    }

    /// Spark's minimum is for the JVM itself, so only an overhead that was set above it is meant for the tasks.
    pub fn is_overhead_raised(&self) -> bool {
        self.is_overhead_chosen && self.overhead() > Overhead::DEFAULT_MINIMUM
    }

    pub fn memory_per_task(&self) -> MemoryParts {
        self.memory_with(self.executor.heap, self.rule) / self.slots_each
    }

    /// All that an executor of this job has, at another size.
    pub fn memory_with(&self, heap: Mebibytes, rule: ContainerRule) -> MemoryParts {
        MemoryParts {
            heap,
            overhead: rule.overhead.on(heap),
            off_heap: rule.off_heap + self.unbooked.off_heap,
            pyspark: rule.pyspark + self.unbooked.pyspark,
        }
    }

    /// What an executor with `cores` needs of `memory` to give each task as much as this one does.
    pub fn scaled(&self, memory: Mebibytes, cores: u64, task_cpus: u64) -> Mebibytes {
        Mebibytes((memory * (cores / task_cpus).max(1)).0.div_ceil((self.executor.cores / task_cpus).max(1)))
    }
}
