//! The rules by which YARN picks a job's queue. The first that applies, and gives a queue, wins.

use std::fmt;
use std::str::FromStr;

/// The job's own `--queue`, unless that is `default`.
pub const SPECIFIED: &str = "%specified";
/// This stands for the rest of the cluster's rules, where those are not known.
pub const UNKNOWN: &str = "%unknown";
pub const USER: &str = "%user";
pub const PRIMARY_GROUP: &str = "%primary_group";
pub const SECONDARY_GROUP: &str = "%secondary_group";
const EXISTING: &str = "existing:";

/// A rule is written `[u:USER:|g:GROUP:][existing:]QUEUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub applies_to: Subject,
    /// The rule applies only if the queue exists, and YARN does not create one for it.
    pub only_existing: bool,
    /// The queue's path, whose parts may be variables such as [`USER`].
    pub queue: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Anyone,
    User(String),
    Group(String),
}

impl Rule {
    pub fn to(queue: impl Into<String>) -> Self {
        Self { applies_to: Subject::Anyone, only_existing: false, queue: queue.into() }
    }

    pub fn needs_groups(&self) -> bool {
        matches!(self.applies_to, Subject::Group(_))
            || self.queue.contains(PRIMARY_GROUP)
            || self.queue.contains(SECONDARY_GROUP)
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (applies_to, target) = match text.trim().splitn(3, ':').collect::<Vec<_>>()[..] {
            ["u", USER, target] => (Subject::Anyone, target),
            ["u", user, target] => (Subject::User(user.trim().to_owned()), target),
            ["g", group, target] => (Subject::Group(group.trim().to_owned()), target),
            _ => (Subject::Anyone, text.trim()),
        };
        let queue = target.strip_prefix(EXISTING).unwrap_or(target).trim();
        let is_known = |part: &str| {
            !part.contains('%') || [USER, PRIMARY_GROUP, SECONDARY_GROUP, SPECIFIED, UNKNOWN].contains(&part)
        };
        if queue.is_empty() || queue.contains(':') || !queue.split('.').all(is_known) {
            return Err(format!(
                "write a rule like \"{SPECIFIED}\", \"u:ann:etl\", \"g:analysts:adhoc\" or \"users.{USER}\""
            ));
        }
        Ok(Self { applies_to, only_existing: target.starts_with(EXISTING), queue: queue.to_owned() })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.applies_to {
            Subject::Anyone => {}
            Subject::User(user) => write!(out, "u:{user}:")?,
            Subject::Group(group) => write!(out, "g:{group}:")?,
        }
        write!(out, "{}{}", if self.only_existing { EXISTING } else { "" }, self.queue)
    }
}
