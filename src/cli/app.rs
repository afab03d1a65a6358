//! `arcwright app`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use arcwright::app::Server;
use arcwright::drawing::Drawing;

use super::{console, files};

#[derive(clap::Args)]
pub(super) struct App {
    /// A drawing or a program to start with
    file: Option<PathBuf>,
    /// The port to listen on, on this computer alone (default: any that is free)
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, and start no browser
    #[arg(long)]
    no_open: bool,
    /// Stop once no page has been open for this long (default: run until Ctrl-C)
    #[arg(long, value_name = "SECONDS")]
    idle_exit: Option<u32>,
}

impl App {
    pub(super) fn run(&self) -> Result<()> {
        let port = self.port.unwrap_or(0);
        let mut server = Server::bind(port).with_context(|| format!("cannot listen on port {port}"))?;
        if let Some(path) = &self.file {
            server.open(&files::title(path), files::read(path, Drawing::MOST_BYTES)?);
        }
        let address = server.address();
        files::print(format!("{address}\n").as_bytes())?;
        console::say(
            "The app is running at that address, for this computer only. Ctrl-C, or closing this window, stops it.\n",
        );
        if !self.no_open {
            // Some browsers do not return until they are closed.
            std::thread::spawn(move || {
                if let Err(error) = super::browser::open(address) {
                    console::say(&format!("warning: cannot open a browser ({error}); open the address yourself\n"));
                }
            });
        }
        Ok(server.run(self.idle_exit.map(|seconds| Duration::from_secs(seconds.into())))?)
    }
}
