//! Answering the page's calls. Nothing here knows of HTTP.

use super::config::{MATERIALS, TOOLS};
use super::open::{DRAWINGS, LARGEST_PROGRAM};
use super::protocol::answers::{Done, Job, Lengths, MachineAdded, OneCard, Progress, Started, Stock, Text};
use super::protocol::requests::{Call, MachineForm, Reply};
use super::uploads::LARGEST;
use super::{Answer, App, Problem, jobs, locked, settings};
use crate::choices::Choices;
use crate::diagnostic::Notice;
use crate::job::OperationKind;
use crate::job::starter::{Shop, edits};

pub(super) fn read(bytes: &[u8]) -> Answer<Call> {
    serde_json::from_slice(bytes).map_err(Problem::new)
}

pub(super) fn answer(app: &App, call: Call) -> Answer<Reply> {
    let config = &app.config;
    let all = |first: usize, more: Vec<usize>| [vec![first], more].concat();
    Ok(match call {
        Call::Start {} => Reply::Start(Started {
            settings: settings::settings(),
            preferences: config.preferences(),
            opened: app.opened.map(|id| app.describe(id).into()),
            largest: LARGEST,
            largest_program: LARGEST_PROGRAM,
            drawing_extensions: &DRAWINGS,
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
        Call::Outline { file, more, job } => Reply::Outline(app.outline(&all(file, more), &job)?),
        Call::Pick { file, more, job, at } => Reply::Pick(app.pick(&all(file, more), &job, at)?),
        Call::OwnCard { file, more, job, places } => Reply::OwnCard(app.own_card(&all(file, more), job, &places)?),
        Call::AsKind { job, card, kind } => {
            let kind = OperationKind::named(&kind).ok_or_else(|| Problem::new("there is no such kind of operation"))?;
            Reply::AsKind(OneCard {
                card: edits::with_kind(&card, kind, Shop { machine: &app.machine(&job)?, material: None }),
            })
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
        Call::Cut { file, more, job, tab, sheet } => Reply::Cut(app.cut(&all(file, more), &job, tab, sheet)?),
        Call::Sheet { file, tab, sheet } => Reply::Sheet(app.sheet(file, tab, sheet)?),
        Call::Layout { file, more, job, tab } => Reply::Layout(app.layout(&all(file, more), &job, tab)?),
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
            let stock = app.run(tab).and_then(|run| locked(&run.preview).clone()).map(|preview| preview.stock());
            Reply::Stock(Stock { is_known: stock.is_some(), stock })
        }
        Call::JobFile { mut job, files } => {
            if !files.is_empty() {
                job.placements = app.saved_placements(&files, &job);
            }
            let read = jobs::read(&job)?;
            if read.operations.is_empty() {
                return Err(Problem::new("a job needs at least one operation"));
            }
            if jobs::names_tools(&read) {
                config.publish_tools()?;
            }
            Reply::JobFile(Text { text: job.to_toml() })
        }
        Call::Dxf { file, more, job } => Reply::Dxf(app.dxf(&all(file, more), &job)?),
        Call::ByTool { file, more, job } => Reply::ByTool(app.by_tool(&all(file, more), &job)?),
        Call::AddTool { tool } => {
            config.add_tool(&tool)?;
            Reply::AddTool(config.listing())
        }
        Call::ForgetTool { name } => {
            config.forget(&TOOLS, &name)?;
            Reply::ForgetTool(config.listing())
        }
        Call::AddMachine { name, like, bed, grbl } => {
            let is_empty = bed.iter().all(|side| side.as_text() == Some(""));
            if is_empty && grbl.trim().is_empty() {
                return Err(Problem::new("the bed needs a width and a depth"));
            }
            let form = MachineForm {
                name,
                like,
                is_edit: false,
                bed: (!is_empty).then_some(bed),
                values: Default::default(),
                grbl,
            };
            Reply::AddMachine(machine_added(config.save_machine_form(&form)?))
        }
        Call::MachineFile { name } => {
            let text = config.machine_text(&name).ok_or_else(|| Problem::new("there is no such machine"))??;
            Reply::MachineFile(Text { text })
        }
        Call::ToolsFile {} => Reply::ToolsFile(Text { text: config.shelf_text(&TOOLS)? }),
        Call::MaterialsFile {} => Reply::MaterialsFile(Text { text: config.shelf_text(&MATERIALS)? }),
        Call::ForgetMachine { name } => {
            config.forget_machine(&name)?;
            Reply::ForgetMachine(config.listing())
        }
        Call::Prefer { machine, inches, material } => {
            config.prefer(machine, inches, material)?;
            Reply::Prefer(Done {})
        }
        Call::SaveMachine { machine } => Reply::SaveMachine(machine_added(config.save_machine_form(&machine)?)),
        Call::SaveTool { original, tool } => {
            config.save_tool(original.as_deref(), &tool)?;
            Reply::SaveTool(config.listing())
        }
        Call::SaveMaterial { original, material } => {
            config.save_material(original.as_deref(), &material)?;
            Reply::SaveMaterial(config.listing())
        }
        Call::ForgetMaterial { name } => {
            config.forget(&MATERIALS, &name)?;
            Reply::ForgetMaterial(config.listing())
        }
        Call::Begin { file, more, settings, job } => Reply::Begin(app.begin_work(file, more, *settings, job)?),
        Call::Revise { before, after, separate, is_material_edited } => {
            Reply::Revise(app.revise(*before, *after, &separate, is_material_edited)?)
        }
        Call::Assignment { work } => Reply::Assignment(app.assignment(&work)?),
        Call::Stamp { job } => Reply::Stamp(Text { text: app.stamp(&job) }),
        Call::Keep { id, known, revision, history } => Reply::Keep(app.keep(id, &known, revision, history)?),
        Call::Resume { id } => Reply::Resume(app.resume(id)?),
        Call::Recent {} => Reply::Recent(app.recent()),
        Call::TestCard { machine, card } => Reply::TestCard(app.test_card(&machine, &card)?),
        Call::ForgetWork { id } => Reply::ForgetWork(app.forget_work(&id)?),
    })
}

fn machine_added((machine, notices): (String, Vec<Notice>)) -> MachineAdded {
    MachineAdded { machine, messages: notices.iter().map(|notice| notice.parts.clone()).collect(), notices }
}
