//! Verifies that the tool stays out of the keep-outs: in every cut, and in every rapid that is not high enough.

use super::{Finding, Step};
use crate::diagnostic::{NoticeKind, fix, message, setting};
use crate::gcode::Role;
use crate::path::Segment;
use crate::setup::Setup;
use crate::stock::graze;

/// Returns a fault for the first cut in each keep-out, and then for the first rapid. A rapid to such a cut is not the cause.
pub(super) fn faults(setup: &Setup, steps: &[Step]) -> Vec<Finding> {
    let sheet = &setup.sheet;
    if sheet.keep_outs.is_empty() {
        return Vec::new();
    }
    let mut is_reported = vec![[false; 2]; sheet.keep_outs.len()];
    let mut findings: [Vec<Finding>; 2] = Default::default();
    let mut segments: Vec<Segment> = Vec::new();
    for &Step { motion, operation, role } in steps {
        let (own, is_travel) = (&setup.operations[operation], role == Role::Travel);
        let is_mill = own.milling().is_some();
        let heights = [motion.start.z, motion.end.z].into_iter().zip(motion.knows_height());
        let lowest = heights.filter(|(_, is_known)| *is_known).map(|(z, _)| z).fold(f64::INFINITY, f64::min);
        let is_high =
            motion.is_retracted || sheet.clear_height.is_some_and(|height| lowest >= height - setup.tolerance);
        let only_rises = motion.is_vertical() && motion.end.z >= motion.start.z;
        if !motion.knows_xy()[1] || (is_mill && (is_high || only_rises)) {
            continue;
        }
        segments.clear();
        if motion.knows_xy()[0] {
            motion.push_segments(&mut segments);
        } else {
            segments.push(Segment::point(motion.end.xy()));
        }
        let contact =
            segments.iter().find_map(|segment| sheet.keep_out_on(segment, own.body_radius(), graze(setup.tolerance)));
        let Some((index, at)) = contact else { continue };
        if std::mem::replace(&mut is_reported[index][usize::from(is_travel)], true) {
            continue;
        }
        let area = message![fix("keep-out"), " number ", (index + 1).to_string()];
        let message = match (is_travel, is_mill) {
            (false, _) => {
                message!["the tool cuts into ", area, "; move the part away from it, or let ", fix("arrange"), " do so"]
            }
            (true, true) => message![
                "the tool passes through ",
                area,
                " below the ",
                fix("clearance-height"),
                ", which would clear it"
            ],
            (true, false) => message![
                "the tool passes through ",
                area,
                "; check it, and any ",
                setting("overscan"),
                " or ",
                setting("park")
            ],
        };
        findings[usize::from(is_travel)].push(Finding {
            id: NoticeKind::KeepOut,
            is_fault: true,
            operation,
            line: Some(motion.line),
            at,
            message,
        });
    }
    findings.concat()
}
