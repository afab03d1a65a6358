//! Answering the page's calls. Nothing here knows of HTTP.

use super::protocol::answers::{Done, Job, Lengths, MachineAdded, OneCard, Progress, Started, Stock, Text};
use super::protocol::requests::{Call, Reply};
use super::uploads::LARGEST;
use super::{Answer, App, Problem, jobs, settings};
use crate::choices::Choices;
use crate::job::OperationKind;
use crate::job::starter::{Task, edits};
use crate::preview::Preview;

pub(super) fn read(bytes: &[u8]) -> Answer<Call> {
    serde_json::from_slice(bytes).map_err(Problem::new)
}

pub(super) fn answer(app: &App, call: Call) -> Answer<Reply> {
    let config = &app.config;
    Ok(match call {
        Call::Start {} => Reply::Start(Started {
            settings: settings::settings(),
            preferences: config.preferences(),
            opened: app.opened.map(|id| app.describe(id).into()),
            largest: LARGEST,
            needs_calls: app.needs_calls,
        }),
        Call::Library {} => Reply::Library(config.listing()),
        Call::Sample { name } => Reply::Sample(app.sample(&name)?),
        Call::Starter { file, job } => Reply::Starter(app.starter(file, job)?),
        Call::Fields { job } => Reply::Fields(app.fields(&job)?),
        Call::Lengths { texts } => {
            let lengths = texts.iter().map(|(key, text)| settings::read_length(key, text)).collect();
            Reply::Lengths(Lengths { lengths })
        }
        Call::Outline { file, job } => Reply::Outline(app.outline(file, &job)?),
        Call::Pick { file, job, at } => Reply::Pick(app.pick(file, &job, at)?),
        Call::OwnCard { file, job, places } => Reply::OwnCard(app.own_card(file, job, &places)?),
        Call::AsKind { job, card, kind } => {
            Reply::AsKind(OneCard { card: edits::with_task(&card, task_named(&kind)?, &app.machine(&job)?) })
        }
        Call::MoveTo { mut job, machine } => {
            let to = app.machine_named(&machine)?;
            // A job whose machine is unknown keeps its settings.
            if let Ok(from) = app.machine(&job) {
                edits::move_to(&mut job, &from, &to);
            }
            job.machine = Some(machine);
            Reply::MoveTo(Job { job })
        }
        Call::Cut { file, job, tab } => Reply::Cut(app.cut(file, &job, tab)?),
        Call::Check { file, job, tab } => Reply::Check(app.check(file, &job, tab)?),
        Call::Shrink { file, job, options, any_controller, tab } => {
            Reply::Shrink(app.shrink(file, &job, &options, any_controller, tab)?)
        }
        Call::Cancel { tab } => {
            app.begin(tab);
            Reply::Cancel(Done {})
        }
        Call::Progress { tab } => {
            let (stage, share) = app.run(tab).map_or(("", 0.0), |run| run.progress.stage());
            Reply::Progress(Progress { stage, share })
        }
        Call::Stock { tab } => {
            Reply::Stock(Stock { stock: app.run(tab).and_then(|run| run.preview.get().map(Preview::stock)) })
        }
        Call::JobFile { job } => {
            if jobs::read(&job)?.operations.is_empty() {
                return Err(Problem::new("a job needs at least one operation"));
            }
            Reply::JobFile(Text { text: job.to_toml() })
        }
        Call::Dxf { file, job } => Reply::Dxf(app.dxf(file, &job)?),
        Call::ByTool { file, job } => Reply::ByTool(app.by_tool(file, &job)?),
        Call::AddTool { tool } => {
            config.add_tool(&tool)?;
            Reply::AddTool(config.listing())
        }
        Call::ForgetTool { name } => {
            config.forget_tool(&name)?;
            Reply::ForgetTool(config.listing())
        }
        Call::AddMachine { name, like, bed, grbl } => {
            let (machine, notices) = config.add_machine_like(&name, &like, &bed, &grbl)?;
            Reply::AddMachine(MachineAdded { machine, notices })
        }
        Call::ForgetMachine { name } => {
            config.forget_machine(&name)?;
            Reply::ForgetMachine(config.listing())
        }
        Call::Prefer { machine, inches } => {
            config.prefer(machine, inches)?;
            Reply::Prefer(Done {})
        }
    })
}

fn task_named(name: &str) -> Answer<Task> {
    let task = if name == "score" { Some(Task::Score) } else { OperationKind::named(name).map(Task::Do) };
    task.ok_or_else(|| Problem::new("there is no such kind of operation"))
}
