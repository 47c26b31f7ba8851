//! The systems outside this program, each in a room of its own. `http` alone opens sockets.

pub mod ambari;
pub mod azure;
pub mod hadoop;
pub mod history_server;
pub mod http;
mod json;
pub mod kubernetes;
mod nodes;
pub mod standalone;
pub mod timeout;
mod tool;
pub mod yarn;
