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
    pub fn executors_by_claims(&self, of_each: &[Claim], of_driver: &[Claim]) -> Option<u64> {
        let of_classes = self.storage_classes.iter().map(|(class, limits)| (Some(class), *limits));
        let within = |(class, limits): (Option<&String>, ClaimLimits)| {
            let total = |claims: &[Claim]| {
                let counted = claims
                    .iter()
                    .filter(|claim| class.is_none() || claim.class.is_none() || claim.class.as_ref() == class);
                counted.fold((0, Mebibytes::ZERO), |(count, size), claim| (count + 1, size + claim.size))
            };
            let ((count, size), (drivers_count, drivers_size)) = (total(of_each), total(of_driver));
            [
                limits.max_claims.and_then(|most| most.saturating_sub(drivers_count).checked_div(count)),
                limits.max_storage.and_then(|most| (most - drivers_size).0.checked_div(size.0)),
            ]
        };
        of_classes.chain([(None, self.claims)]).flat_map(within).flatten().min()
    }
}
