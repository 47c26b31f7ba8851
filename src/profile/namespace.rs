//! What a Kubernetes namespace lets a job have: its ResourceQuotas and its LimitRanges.

use crate::spark::job::pod::Claim;
use crate::units::Mebibytes;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kubernetes {
    pub context: Option<String>,
    pub namespace: Option<String>,
    /// The profile's groups hold the tainted nodes too, and every label but `omitted_labels`.
    pub all_nodes: bool,
    pub omitted_labels: Vec<String>,
}

/// A namespace's limits. Every amount of CPU is in millicores.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Namespace {
    pub name: String,
    /// This and the next four limit all of the namespace's pods together.
    pub max_memory: Option<Mebibytes>,
    pub max_cpu: Option<u64>,
    pub max_cpu_limits: Option<u64>,
    pub max_gpus: Option<u64>,
    pub max_pods: Option<u64>,
    /// This and the next two limit each pod.
    pub min_pod_memory: Option<Mebibytes>,
    pub max_pod_memory: Option<Mebibytes>,
    pub max_pod_cpu: Option<u64>,
    /// A pod that sets no CPU limit gets this one, and may then request no more.
    pub default_cpu_limit: Option<u64>,
    /// These limit all volume claims together, and `storage_classes` limits those of each class.
    pub claims: ClaimLimits,
    pub storage_classes: Vec<(String, ClaimLimits)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClaimLimits {
    pub max_claims: Option<u64>,
    pub max_storage: Option<Mebibytes>,
}

impl Namespace {
    pub fn limits_claims(&self) -> bool {
        self.claims != ClaimLimits::default() || !self.storage_classes.is_empty()
    }

    /// How many executors' volume claims fit beside the driver's, or None if nothing limits them. A claim that names no
    /// storage class counts against every class.
    pub fn executors_by_claims(&self, per_executor: &[Claim], driver: &[Claim]) -> Option<u64> {
        let overall = self.claims.executors(ClaimTotal::sum(per_executor, None), ClaimTotal::sum(driver, None));
        let by_class = self.storage_classes.iter().filter_map(|(class, limits)| {
            let class = Some(class.as_str());
            limits.executors(ClaimTotal::sum(per_executor, class), ClaimTotal::sum(driver, class))
        });
        by_class.chain(overall).min()
    }
}

impl ClaimLimits {
    /// How many executors these limits allow beside the driver, or None if they allow any number.
    fn executors(&self, per_executor: ClaimTotal, driver: ClaimTotal) -> Option<u64> {
        let by_count =
            self.max_claims.and_then(|most| most.saturating_sub(driver.count).checked_div(per_executor.count));
        let by_size = self.max_storage.and_then(|most| (most - driver.size).0.checked_div(per_executor.size.0));
        by_count.into_iter().chain(by_size).min()
    }
}

#[derive(Clone, Copy)]
struct ClaimTotal {
    count: u64,
    size: Mebibytes,
}

impl ClaimTotal {
    /// Adds up the claims that count against `class`, or all of them where that is None.
    fn sum(claims: &[Claim], class: Option<&str>) -> Self {
        let counted =
            claims.iter().filter(|claim| class.is_none() || claim.class.is_none() || claim.class.as_deref() == class);
        let nothing = Self { count: 0, size: Mebibytes::ZERO };
        counted.fold(nothing, |total, claim| Self { count: total.count + 1, size: total.size + claim.size })
    }
}
