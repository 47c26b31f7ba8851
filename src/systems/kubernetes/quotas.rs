//! A namespace's ResourceQuotas and LimitRanges. Every one of them must be met, so the tightest counts.

use anyhow::Result;

use super::kubectl::{Forbidden, Kubectl};
use super::objects::{Amounts, GPUS, Policy};
use crate::limits;
use crate::profile::draft::ProfileDraft;
use crate::profile::namespace::{ClaimLimits, Namespace};
use crate::text::excerpt;
use crate::units::Mebibytes;

/// Every pod of Spark's is within the scopes of `ALL_PODS`, and none is within those of `NO_PODS`.
const ALL_PODS: [&str; 2] = ["NotTerminating", "NotBestEffort"];
const NO_PODS: [&str; 2] = ["Terminating", "BestEffort"];
/// A quota for the claims of one storage class is named by the class, then this, then the resource.
const OF_STORAGE_CLASS: &str = ".storageclass.storage.k8s.io/";

pub fn ask(kubectl: &Kubectl, name: &str, draft: &mut ProfileDraft) -> Result<Namespace> {
    let mut namespace = Namespace { name: name.to_owned(), ..Namespace::default() };
    type Apply = fn(&mut Namespace, &Policy) -> Vec<String>;
    for (kind, apply) in [("resourcequotas", apply_quota as Apply), ("limitranges", apply_range)] {
        let mut unmodelled = Vec::new();
        match kubectl.list(&format!("namespaces/{name}/{kind}"), "", |policy: Policy| {
            unmodelled.extend(apply(&mut namespace, &policy))
        }) {
            Err(error) if error.is::<Forbidden>() => {
                draft.remark("", format!("You may not list the namespace's {kind}, so they are not applied."))
            }
            outcome => outcome?,
        }
        draft.not_modelled(&unmodelled);
    }
    Ok(namespace)
}

/// Lowers the namespace's limits to the quota's. Like `apply_range`, it returns what it could not model.
fn apply_quota(namespace: &mut Namespace, Policy { metadata, spec }: &Policy) -> Vec<String> {
    let (hard, name) = (&spec.hard, excerpt(&metadata.name));
    if spec.scopes.0.iter().any(|scope| NO_PODS.contains(&scope.as_str())) {
        return Vec::new();
    }
    if spec.scope_selector.is_some() || spec.scopes.0.iter().any(|scope| !ALL_PODS.contains(&scope.as_str())) {
        return vec![format!("the quota {name}, which is for some pods only")];
    }
    let count = |resource: &str| hard.get(resource).map(|count| (count as u64).min(limits::SPARK_COUNT));
    // Spark gives a pod a memory limit equal to its request.
    lower(
        &mut namespace.max_memory,
        ["memory", "requests.memory", "limits.memory"].map(|resource| memory(hard.memory(resource))),
    );
    lower(&mut namespace.max_cpu, ["cpu", "requests.cpu"].map(|resource| cpu(hard.millicores(resource))));
    lower(&mut namespace.max_cpu_limits, [cpu(hard.millicores("limits.cpu"))]);
    lower(&mut namespace.max_pods, ["pods", "count/pods"].map(count));
    lower(&mut namespace.max_gpus, GPUS.map(|gpu| count(&format!("requests.{gpu}"))));
    lower_claims(&mut namespace.claims, hard, "");
    lower(&mut namespace.claims.max_claims, [count("count/persistentvolumeclaims")]);
    for (class, _) in hard.names().filter_map(|resource| resource.split_once(OF_STORAGE_CLASS)) {
        let classes = &mut namespace.storage_classes;
        let index = classes.iter().position(|(listed, _)| listed == class).unwrap_or_else(|| {
            classes.push((class.to_owned(), ClaimLimits::default()));
            classes.len() - 1
        });
        lower_claims(&mut classes[index].1, hard, &format!("{class}{OF_STORAGE_CLASS}"));
    }
    hard.names()
        .filter(|resource| resource.contains("ephemeral") || resource.contains("hugepages"))
        .map(|resource| format!("{} in the quota {name}", excerpt(resource)))
        .collect()
}

fn lower_claims(claims: &mut ClaimLimits, hard: &Amounts, prefix: &str) {
    let count = hard.get(&format!("{prefix}persistentvolumeclaims"));
    lower(&mut claims.max_claims, [count.map(|count| (count as u64).min(limits::SPARK_COUNT))]);
    lower(&mut claims.max_storage, [memory(hard.memory(&format!("{prefix}requests.storage")))]);
}

fn apply_range(namespace: &mut Namespace, Policy { metadata, spec }: &Policy) -> Vec<String> {
    let mut unmodelled = Vec::new();
    for range in spec.limits.0.iter().filter(|range| range.kind == "Container" || range.kind == "Pod") {
        lower(&mut namespace.max_pod_memory, [memory(range.max.memory("memory"))]);
        lower(&mut namespace.max_pod_cpu, [cpu(range.max.millicores("cpu"))]);
        lower(&mut namespace.default_cpu_limit, [cpu(range.default.millicores("cpu"))]);
        namespace.min_pod_memory = namespace.min_pod_memory.max(memory(range.min.memory("memory")));
        let others = [
            ("maxLimitRequestRatio", range.max_limit_request_ratio.get("cpu").is_some()),
            ("min.cpu", range.min.get("cpu") > Some(1.0)),
        ];
        unmodelled.extend(
            others
                .iter()
                .filter(|(_, is_set)| *is_set)
                .map(|(field, _)| format!("{field} in the LimitRange {}", excerpt(&metadata.name))),
        );
    }
    unmodelled
}

fn lower<T: Ord + Copy, const N: usize>(limit: &mut Option<T>, others: [Option<T>; N]) {
    *limit = others.into_iter().chain([*limit]).flatten().min();
}

/// An amount that is too large for a profile counts as no limit.
fn memory(memory: Option<Mebibytes>) -> Option<Mebibytes> {
    memory.filter(|&memory| memory <= limits::MEMORY)
}

fn cpu(millicores: Option<u64>) -> Option<u64> {
    millicores.filter(|&millicores| millicores <= limits::SPARK_COUNT)
}
