//! Asks the API server through `kubectl`, which knows every way of logging in.

use std::fmt;
use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;

use super::objects::Page;
use crate::process::Process;
use crate::systems::http::encoded;
use crate::systems::patience::Patience;
use crate::systems::tool::{self, Tool};
use crate::{limits, terminal};

const SILENCE: Duration = Duration::from_secs(20);
const IN_ALL: Duration = Duration::from_secs(300);
/// Each page costs a start of kubectl, and of its login plugin.
const PAGE: u64 = 2500;
const OF_CONTEXT: &str =
    r#"jsonpath={.contexts[0].name}{"\n"}{.clusters[0].cluster.server}{"\n"}{.contexts[0].context.namespace}"#;

#[derive(Debug)]
pub struct Forbidden;

/// There is no kubectl to ask.
#[derive(Debug)]
pub struct Missing;

impl fmt::Display for Forbidden {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Kubernetes forbids that to this user")
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("kubectl is not on PATH. Install it, or describe the nodes with --nodes")
    }
}

impl std::error::Error for Forbidden {}
impl std::error::Error for Missing {}

pub struct Kubectl {
    program: PathBuf,
    patience: Patience,
    pub context: String,
    pub server: String,
    /// The context's own.
    pub namespace: String,
}

impl Kubectl {
    pub fn open(process: &Process, context: Option<&str>) -> Result<Self> {
        let program = process.first_on_path("kubectl").ok_or(Missing)?;
        let patience = Patience { silence: SILENCE, deadline: None };
        let mut kubectl = Self {
            program,
            patience,
            context: context.unwrap_or_default().to_owned(),
            server: String::new(),
            namespace: String::new(),
        };
        let text = kubectl.run(&["config", "view", "--minify", "--output", OF_CONTEXT], |output| {
            let mut text = String::new();
            output.take(limits::REPLY_BYTES).read_to_string(&mut text).map(|_| text).map_err(|error| error.into())
        })?;
        let mut lines = text.lines().map(str::trim).map(str::to_owned);
        (kubectl.context, kubectl.server) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        kubectl.namespace = lines.next().filter(|namespace| !namespace.is_empty()).unwrap_or("default".into());
        if kubectl.context.is_empty() || kubectl.server.is_empty() {
            bail!(
                "kubectl has no context with a server. Choose one with --context; `kubectl config get-contexts` lists them"
            );
        }
        // A login plugin may have a question or a code to show, and later calls use the token that it saves.
        if terminal::is_attended() {
            tool::attended(&mut kubectl.command(&["get", "--raw", "/version"]), IN_ALL);
        }
        kubectl.patience.deadline = Some(Instant::now() + IN_ALL);
        Ok(kubectl)
    }

    /// Gives each item under `/api/v1/` to `each`, a page at a time: `kubectl get` would hold them all.
    pub fn list<T: DeserializeOwned>(&self, path: &str, filter: &str, mut each: impl FnMut(T)) -> Result<()> {
        let mut next = String::new();
        loop {
            let page: Page<T> =
                self.run(&["get", "--raw", &format!("/api/v1/{path}?limit={PAGE}{filter}{next}")], |output| {
                    serde_json::from_reader(BufReader::with_capacity(1 << 16, output)).map_err(|error| {
                        match error.is_io() {
                            true => std::io::Error::from(error).into(),
                            false => {
                                anyhow!("the list of {path} is not what was expected, at column {}", error.column())
                            }
                        }
                    })
                })?;
            page.items.0.into_iter().for_each(&mut each);
            match page
                .metadata
                .next
                .filter(|token| !token.is_empty())
                .map(|token| format!("&continue={}", encoded(&token)))
            {
                Some(following) if following == next => {
                    bail!("the API server gives the same page of {path} again. Try again later")
                }
                Some(following) => next = following,
                None => return Ok(()),
            }
        }
    }

    fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(&self.program);
        command.args((!self.context.is_empty()).then(|| format!("--context={}", self.context))).args(words);
        command
    }

    fn run<T>(&self, words: &[&str], read: impl FnOnce(&mut Tool) -> Result<T>) -> Result<T> {
        let mut tool = Tool::start(&mut self.command(words), self.patience)
            .map_err(|error| anyhow!("cannot run {}: {error}. Check that program", self.program.display()))?;
        let outcome = read(&mut tool);
        if outcome.as_ref().is_err_and(|error| error.is::<std::io::Error>()) {
            bail!(
                "kubectl did not answer in time ({} s of silence). Check that `kubectl get pods` works, and log in if it asks",
                SILENCE.as_secs()
            );
        }
        match tool.finish() {
            Err(stderr) if stderr.contains("(Forbidden)") => Err(Forbidden.into()),
            Err(stderr) if stderr.contains("(Expired)") => {
                bail!("the cluster changed too much while it was being listed. Try again")
            }
            Err(stderr) if !stderr.trim().is_empty() => {
                bail!(
                    "kubectl failed: {}. Check that `kubectl get pods` works",
                    tool::complaint(stderr.trim_end().lines().last().unwrap_or_default())
                )
            }
            _ => outcome,
        }
    }
}
