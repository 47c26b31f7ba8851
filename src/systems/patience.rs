//! Waiting on something that may hang.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const CHUNK: usize = 1 << 16;
const CHUNKS_AHEAD: usize = 16;

#[derive(Clone, Copy)]
pub struct Patience {
    /// The longest wait for the next byte.
    pub silence: Duration,
    pub deadline: Option<Instant>,
}

impl Patience {
    pub fn next_wait(self) -> Duration {
        self.deadline
            .map_or(self.silence, |deadline| self.silence.min(deadline.saturating_duration_since(Instant::now())))
    }

    /// Reads on a thread, which is left behind if the source hangs.
    pub fn with(self, mut source: impl Read + Send + 'static) -> io::Result<Patient> {
        let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = source.read(&mut buffer).map(|count| buffer[..count].to_vec());
                let is_last = !chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if sender.send(chunk).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Patient { patience: self, chunks, chunk: Cursor::default(), has_timed_out: false })
    }
}

/// None if the work has not ended by the deadline, or could not start.
pub fn within<T: Send + 'static>(deadline: Instant, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, outcome) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(work())).ok()?;
    outcome.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
}

pub struct Patient {
    patience: Patience,
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    has_timed_out: bool,
}

impl Read for Patient {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let wait = self.patience.next_wait();
            let next = if self.has_timed_out || wait.is_zero() {
                Err(RecvTimeoutError::Timeout)
            } else {
                self.chunks.recv_timeout(wait)
            };
            match next {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) => {
                    self.has_timed_out = true;
                    let cause = match self.patience.deadline {
                        Some(_) => "the time ran out".to_owned(),
                        None => format!(
                            "nothing came for {} s. Check that it is up, or wait longer with --timeout",
                            self.patience.silence.as_secs()
                        ),
                    };
                    return Err(io::Error::new(io::ErrorKind::TimedOut, cause));
                }
            }
        }
        self.chunk.read(buffer)
    }
}
