//! Grows a container into the memory that the CPU limit leaves unused, and divides the gain
//! between the heap and the overhead.

use super::executor::GENERAL_HEAP;
use super::{Allocation, ContainerRule, ExecutorSize, Manager, Overhead, Request, largest_memory};
use crate::units::Mebibytes;

/// Returns the grown heap, and the container rule that holds its overhead.
pub fn grow(request: &Request, from: &Allocation) -> (Mebibytes, ContainerRule) {
    let (container, heap) = (largest_container(request, from), from.executor.heap);
    let has_grown = container > from.container && heap < GENERAL_HEAP;
    // An overhead that is a share of the heap grows with it, but a fixed one may have to be raised.
    let needed = Needs::new(request, from.executor.cores).overhead_with(heap);
    let lacks_overhead = matches!(request.rule.overhead, Overhead::Fixed(fixed) if fixed < needed);
    match request.overhead_factor {
        Some(factor) if has_grown => divide(request, from.executor, container, factor),
        Some(factor) if lacks_overhead => divide(request, from.executor, from.container, factor),
        None if has_grown => {
            (request.rule.heap_within(container).min(GENERAL_HEAP).min(request.most_heap).max(heap), request.rule)
        }
        _ => (heap, request.rule),
    }
}

/// What an executor needs for each of its tasks to have as much as under Spark alone.
struct Needs<'a> {
    request: &'a Request,
    heap: Mebibytes,
    /// Zero where the overhead was left to Spark.
    chosen_overhead: Mebibytes,
}

impl<'a> Needs<'a> {
    fn new(request: &'a Request, cores: u64) -> Self {
        let spark_alone = &request.spark_alone;
        let as_before = |memory| spark_alone.scaled(memory, cores, request.task_cpus);
        let chosen_overhead =
            if spark_alone.is_overhead_chosen { as_before(spark_alone.overhead()) } else { Mebibytes::ZERO };
        Self { request, heap: as_before(spark_alone.executor.heap), chosen_overhead }
    }

    /// The overhead that goes with a heap. If the heap is less than is needed, the overhead is less in the same ratio.
    fn overhead_with(&self, heap: Mebibytes) -> Mebibytes {
        let in_ratio = self.chosen_overhead * heap.min(self.heap).0 / self.heap.0.max(1);
        in_ratio.max(least_overhead(self.request, heap))
    }
}

/// The overhead that Spark would give a heap, raised to a safe one where we may change it.
pub fn least_overhead(request: &Request, heap: Mebibytes) -> Mebibytes {
    let is_ours = request.overhead_factor.is_some() && request.manager != Manager::Standalone;
    request.rule.overhead.on(heap).max(if is_ours { Overhead::least_safe(heap) } else { Mebibytes::ZERO })
}

fn largest_container(request: &Request, from: &Allocation) -> Mebibytes {
    let Request { cluster, spark_alone, .. } = request;
    let cores = from.executor.cores;
    let heap_before = spark_alone.executor.heap;
    let container_before =
        spark_alone.rule.request(heap_before) + (least_overhead(request, heap_before) - spark_alone.overhead());
    let as_before = cluster.granted(spark_alone.scaled(container_before, cores, request.task_cpus));
    let millicores = request.pod_millicores.unwrap_or(cores * 1000);
    let shares = cluster.groups.iter().map(|group| group.memory * millicores / (group.vcores * 1000));
    let wanted = shares.min().unwrap_or_default().max(as_before);

    if request.apps_are_guessed && spark_alone.is_dynamic {
        // Nothing caps such a job, so it must still be able to fill the cluster's cores.
        let alone = Request { apps: 1, ..request.clone() };
        let count = super::Limits::for_executor(&alone, from.executor).count(&alone, from.executor);
        return largest_without_loss(request, from, wanted.min(cluster.memory() / count), count, 1);
    }
    let count = from.count.max(1);
    let of_share =
        largest_without_loss(request, from, wanted.min(cluster.memory() / request.apps / count), count, request.apps);
    if !request.apps_are_guessed {
        return of_share;
    }
    // A guessed share must not hold a job below the memory that it had.
    let had = cluster.granted(container_before) * request.executors_of_spark_alone();
    of_share.max(largest_without_loss(request, from, as_before.min(had / count), count, 1))
}

/// The largest container up to `most` that costs no executor, to one job or to `jobs` together.
fn largest_without_loss(request: &Request, from: &Allocation, most: Mebibytes, count: u64, jobs: u64) -> Mebibytes {
    let without_overhead = Request { rule: ContainerRule::with(Overhead::NONE), ..request.clone() };
    let granted = |container| match without_overhead.packing(ExecutorSize { heap: container, ..from.executor }) {
        Some(packing) => [
            packing.sure_each(1).min(count),
            packing.sure_each(jobs).min(count),
            packing.at_best(jobs).min(count.saturating_mul(jobs)),
        ],
        None => [0; 3],
    };
    let before = granted(from.container);
    let (step, cluster) = (request.cluster.step, &request.cluster);
    let costs_none = |steps: Mebibytes| granted(cluster.granted(step * steps.0)) == before;
    let most = most.min(cluster.max_container);
    // The search counts in the scheduler's steps, since no size between two of them is granted.
    match largest_memory(Mebibytes(from.container / step + 1), Mebibytes(most / step), costs_none) {
        Some(steps) => step * steps.0,
        None => from.container,
    }
}

/// Divides a container between the heap and the overhead. Each task first gets the heap and the overhead that it has
/// under Spark alone, and both shrink together if they do not fit. Then the overhead gets its usual share, and the heap
/// gets the rest.
fn divide(request: &Request, from: ExecutorSize, container: Mebibytes, factor: f64) -> (Mebibytes, ContainerRule) {
    let (rule, needs) = (request.rule, Needs::new(request, from.cores));
    let room = container - rule.off_heap - rule.pyspark;
    let largest_heap = |least: Mebibytes, overhead: &dyn Fn(Mebibytes) -> Mebibytes| {
        largest_memory(least, GENERAL_HEAP, |heap| heap + overhead(heap) <= room).unwrap_or(least)
    };
    let most_heap = largest_heap(request.smallest_heap(), &|heap| needs.overhead_with(heap));
    let least_heap = needs.heap.max(from.heap).min(most_heap);

    let usual = Overhead::Share { factor, minimum: Mebibytes::ZERO };
    let most_overhead = request.overhead_beside_any_heap(from.cores).unwrap_or(room);
    let wanted = |heap| usual.on(heap).min(most_overhead).max(needs.overhead_with(heap));
    let heap = largest_heap(least_heap, &wanted);
    let overhead = wanted(heap).min(room - heap);

    // A standalone worker books no overhead, so there it stays as free memory on the machine.
    if request.manager == Manager::Standalone || overhead == rule.overhead.on(heap) {
        return (heap, rule);
    }
    (heap, ContainerRule { overhead: Overhead::Fixed(overhead), ..rule })
}
