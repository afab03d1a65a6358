//! The command line: one file for each subcommand.

#[cfg(feature = "app")]
mod app;
mod browser;
mod check;
mod console;
mod cut;
mod files;
mod fit;
mod info;
#[cfg(feature = "app")]
mod inkscape;
mod interrupt;
mod job;
mod machines;
mod results;
mod sets;
mod shrink;
mod test_card;
#[cfg(windows)]
mod windows;

use arcwright::drawing::Colour;
use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  arcwright app sign.svg
  arcwright cut sign.svg --kerf 0.15 -o sign.nc --preview sign.html
  arcwright cut part.dxf --machine linuxcnc --tool-diameter 1/8in --depth 6 --step-down 2 -o part.nc
  arcwright fit logo.svg -o logo.dxf
  arcwright shrink big.nc -o small.nc
  arcwright check job.nc --machine grbl-mill

A length is 3.175, 3.175mm, 1/8in or 0,5. A file named - is standard input or output.
Exit status: 0 on success, 1 on refused input or a failed check, 2 on wrong usage.";

/// Turns SVG, DXF and PDF drawings, and images, into verified G-code with the fewest arcs.
#[derive(Parser)]
#[command(name = "arcwright", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

// Building every subcommand's flags would take a tenth of a small job's time.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Set up a job by eye, on a page in the browser
    #[cfg(feature = "app")]
    App(app::App),
    /// Turn a drawing into G-code
    Cut(Box<cut::Cut>),
    /// Turn a drawing into lines and arcs, for CAD
    Fit(Box<fit::Fit>),
    /// Replace a program's runs of short lines with arcs
    Shrink(Box<shrink::Shrink>),
    /// Say whether a program will run, and whether it matches its source
    Check(Box<check::Check>),
    /// Show a drawing's size, units and layers, and what is wrong with it
    Info(Box<info::Info>),
    /// Make a card of powers and feeds to try on a laser's material, or a kerf gauge
    TestCard(Box<test_card::Card>),
    /// List the machine profiles, or print one to copy and edit
    Machines(machines::Machines),
    /// Install the extension for Inkscape: save as G-code, and open in arcwright
    #[cfg(feature = "app")]
    Inkscape(inkscape::Inkscape),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(alias = "man")]
    Manual,
}

/// Returns the command-line arguments, with `--step-over 40%` and `--colour CutContour` rewritten to the flags that
/// take a percentage and a spot colour. This is needed because one flag can fill only one setting.
fn words() -> Vec<OsString> {
    // The shells of Windows leave it to the program to expand wildcards.
    #[cfg(windows)]
    let mut words: Vec<OsString> = wild::args_os().collect();
    #[cfg(not(windows))]
    let mut words: Vec<OsString> = std::env::args_os().collect();
    for index in 0..words.len() {
        let is_percent =
            |word: Option<&OsString>| word.is_some_and(|word| word.to_string_lossy().trim_end().ends_with('%'));
        let word = words[index].to_string_lossy().into_owned();
        if let Some(rest) = word.strip_prefix("--step-over")
            && ((rest.is_empty() && is_percent(words.get(index + 1)))
                || (rest.starts_with('=') && is_percent(words.get(index))))
        {
            words[index] = format!("--step-over-percent{rest}").into();
        }
        if let Some(rest) = word.strip_prefix("--colour").or_else(|| word.strip_prefix("--color")) {
            let next = words.get(index + 1).filter(|_| rest.is_empty()).and_then(|next| next.to_str());
            if rest.strip_prefix('=').or(next).is_some_and(Colour::is_spot_name) {
                words[index] = format!("--spot{rest}").into();
            }
        }
    }
    #[cfg(all(windows, feature = "app"))]
    if windows::is_started_by_explorer(&words) {
        words.insert(1, "app".into());
    }
    words
}

pub(crate) fn run() -> ExitCode {
    #[cfg(windows)]
    return windows::on_a_usual_stack(run_command);
    #[cfg(not(windows))]
    run_command()
}

fn run_command() -> ExitCode {
    let command = Arguments::parse_from(words()).command;
    if matches!(command, Command::Cut(_) | Command::Fit(_)) {
        // As one of the pool's workers, this thread need not sleep and wake at each parallel step, which would take
        // much of a small job's time.
        _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    }
    let outcome = match command {
        #[cfg(feature = "app")]
        Command::App(command) => command.run(),
        #[cfg(feature = "app")]
        Command::Inkscape(command) => command.run(),
        Command::Cut(command) => command.run(),
        Command::Fit(command) => command.run(),
        Command::Shrink(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::TestCard(command) => command.run(),
        Command::Machines(command) => command.run(),
        Command::Completions { shell } => {
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "arcwright", &mut script);
            files::print(&script)
        }
        Command::Manual => manual().and_then(|page| files::print(&page)),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(&format!("error: {error:#}\n"));
            ExitCode::FAILURE
        }
    }
}

/// Renders one manual page for the command and all of its subcommands.
fn manual() -> Result<Vec<u8>> {
    let (mut command, mut page) = (Arguments::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let top = clap_mangen::Man::new(command.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (mut section, own) = (Vec::new(), clap_mangen::Man::new(subcommand.clone()));
        own.render_synopsis_section(&mut section)?;
        own.render_options_section(&mut section)?;
        page.extend(
            format!(
                ".SH \"ARCWRIGHT {}\"\n{}\n",
                subcommand.get_name().to_uppercase(),
                subcommand.get_about().unwrap_or_default()
            )
            .bytes(),
        );
        page.extend(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").bytes());
    }
    page.extend(
        format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", EXAMPLES.trim_start_matches("Examples:\n").replace('-', "\\-")).bytes(),
    );
    Ok(page)
}
