//! Deciding a job's parts before any is placed, so that each comes out as it does alone.

use super::assembly::{Assembly, Member, drawing_at};
use super::room::Room;
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::OffsetSide;
use crate::drawing::{Drawing, OpenPaths, Units};
use crate::error::Fallible;
use crate::gcode::{Controller, MachineKind};
use crate::job::Job;
use crate::job::resolve::enclosures::Selected;
use crate::job::resolve::geometry::Selection;
use crate::job::resolve::left_out::LeftOut;
use crate::job::resolve::tools::number_tools;
use crate::job::resolve::whole_job::Settings;
use crate::job::select::placement::{PaintGroups, nothing_to_cut};
use crate::layout::{ACCURACY, Duty, Element, Grouping, Kit};
use crate::path::{ArcPath, Segment};
use crate::setup::{Operation, Purpose, Setup};

/// A job's geometry in its assembly, divided into parts.
pub(crate) struct Parted {
    /// The job, with its material's settings filled in.
    pub(crate) job: Job,
    pub(crate) settings: Settings,
    pub(crate) members: Vec<Member>,
    pub(crate) units: Units,
    /// The geometry of each operation. The kit's elements are its contours and then its points, in this order.
    pub(crate) selected: Vec<Selected>,
    pub(crate) kit: Kit,
    pub(crate) room: Room,
    pub(crate) notices: Vec<Notice>,
}

fn duty(operation: &Operation, is_deep: bool, machine: &Controller) -> Duty {
    let Some(profile) = operation.profile() else { return Duty::Bounds };
    let cuts = is_deep && machine.kind != MachineKind::Pen;
    match profile.side {
        _ if operation.purpose == Purpose::CutsOut && machine.kind != MachineKind::Pen => Duty::Cuts,
        // A mill on the line engraves, unless it is known to go through.
        None if cuts && (operation.milling().is_none() || operation.cuts_through) => Duty::Cuts,
        None => Duty::Marks,
        // Openings in the sheet itself are no parts.
        Some(OffsetSide::Inside) => Duty::Bounds,
        Some(_) if cuts => Duty::Cuts,
        Some(_) => Duty::Bounds,
    }
}

fn kit_of(
    selected: &[Selected],
    setup: &Setup,
    members: &[Member],
    machine: &Controller,
    keeps_drawings_whole: bool,
) -> Kit {
    let (mut elements, mut gaps): (Vec<Element>, Vec<Segment>) = (Vec::new(), Vec::new());
    let mut hosting_operation: Option<usize> = None;
    for (index, (own, is_deep)) in selected.iter().zip(setup.deep_profiles()).enumerate() {
        let operation = &setup.operations[index];
        let duty = duty(operation, is_deep, machine);
        let contours = own
            .contours
            .iter()
            .map(|contour| ArcPath { segments: contour.reference(0.5 * ACCURACY), closed: contour.closed });
        for path in contours.chain(own.points.iter().map(|point| ArcPath::open(vec![Segment::point(*point)]))) {
            elements.push(Element { drawing: drawing_at(members, path.start()), path, duty, operation: index });
        }
        if duty == Duty::Cuts && !own.is_empty() {
            gaps.extend(OpenPaths::of(&own.contours).gaps.iter().map(|gap| Segment::line(gap.from, gap.to)));
            let goes_by_nesting = operation.purpose == Purpose::CutsOut
                || operation.profile().is_some_and(|profile| profile.side.is_none());
            hosting_operation = goes_by_nesting.then_some(index);
        }
    }
    Kit::new(elements, &Grouping { gaps: &gaps, hosting_operation, keeps_drawings_whole })
}

impl Job {
    pub(crate) fn parted(&self, drawings: &[&Drawing], machine: &Controller) -> Fallible<Parted> {
        let (job, mut settings) = self.effective(&self.styles_of(drawings), machine)?;
        let tolerance = settings.formatting.tolerance;
        let Assembly { mut drawing, members, unselected } =
            job.assembly(drawings, PaintGroups::ByOperation(&job.choices()))?;
        let mut notices = std::mem::take(&mut drawing.notices);
        notices.append(&mut settings.notices);
        let Selection { all: mut selected, unpicked } =
            job.selection(std::mem::take(&mut settings.operations), &drawing, tolerance, &mut notices)?;
        if selected.iter().all(Selected::is_empty) {
            return Err(nothing_to_cut("no operation selects anything", &notices));
        }
        // Each sheet gives the notices about its own features.
        let copies = selected.iter().map(|own| own.with_geometry(own.contours.clone(), own.points.clone()));
        let (mut operations, drawn) = job.with_features(copies.collect(), tolerance, &mut Vec::new())?;
        number_tools(&mut operations, machine, &job.tools).map_err(|error| job.located(error))?;
        for (own, numbered) in selected.iter_mut().zip(&operations) {
            own.operation.tool.clone_from(&numbered.tool);
        }
        let setup = Setup::before_layout(tolerance, settings.stock, operations, drawn)?;
        // Whether anything that is cut lies off its page is known only for a single drawing.
        let off_page: Vec<Notice> =
            notices.extract_if(.., |notice| members.len() > 1 && notice.id == NoticeKind::OffPage).collect();
        LeftOut { job: &job, setup: &setup, drawing: &drawing }.report(unselected, unpicked, &mut notices);
        notices.extend(off_page);
        let kit = kit_of(&selected, &setup, &members, machine, job.layout.keep_together);
        let room = Room::for_operations(&setup.operations, tolerance);
        Ok(Parted { job, settings, members, units: drawing.units, selected, kit, room, notices })
    }
}
