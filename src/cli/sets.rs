//! Naming the files of a result that comes in several: one for each sheet, for each tool, or both.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use arcwright::job::SheetReport;

use super::files;
use super::results::{Delivery, Results, labelled};

/// Returns the label of a sheet's files, unless the layout has only that sheet.
pub(super) fn sheet_label(sheet: Option<&SheetReport>) -> Option<String> {
    // Leading zeros keep the files in order in a listing.
    let label =
        |sheet: &SheetReport| format!("sheet{:0digits$}", sheet.number, digits = sheet.sheets.to_string().len());
    sheet.filter(|sheet| sheet.sheets > 1).map(label)
}

/// Returns the main file and the secondary ones for each label, and refuses any that would overwrite one of `inputs`.
pub(super) fn outputs(
    labels: &[Option<String>],
    output: &Path,
    results: &Results,
    inputs: &[&Path],
) -> Result<Vec<(PathBuf, Results)>> {
    if labels.len() > 1 && files::is_standard(output) {
        bail!("the result takes {} files, so give -o FILE; --only-sheet chooses one sheet", labels.len());
    }
    let named = |label: &Option<String>| match label {
        Some(label) => (labelled(output, label), results.labelled(label)),
        None => (output.to_owned(), results.clone()),
    };
    let all: Vec<(PathBuf, Results)> = labels.iter().map(named).collect();
    // The caller has checked the names that have no label.
    for (main, _) in &all {
        files::refuse_clashes(inputs, &[main])?;
    }
    Ok(all)
}

/// Returns whether `label` is one that a sheet, a tool or both give, such as `sheet2-3-T5`.
fn is_label(label: &str) -> bool {
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    let is_tool = |label: &str| label.split_once("-T").is_some_and(|(order, tool)| is_number(order) && is_number(tool));
    match label.strip_prefix("sheet") {
        Some(rest) => rest.split_once('-').map_or(is_number(rest), |(number, tool)| is_number(number) && is_tool(tool)),
        None => is_tool(label),
    }
}

/// Warns of each file of the set `output` that an earlier run left, as it could be taken for a part of this one.
pub(super) fn warn_of_stale(
    output: &Path,
    written: &[(PathBuf, Results)],
    results: &Results,
    delivery: &mut Delivery,
) -> Result<()> {
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let prefix = format!("{}-", output.file_stem().unwrap_or_default().to_string_lossy());
    let has_sheets = written
        .iter()
        .any(|(path, _)| path.file_stem().unwrap_or_default().to_string_lossy().starts_with(&format!("{prefix}sheet")));
    let mut stale: Vec<PathBuf> = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let path = output.with_file_name(entry.file_name());
        let is_labelled =
            path.file_stem().unwrap_or_default().to_string_lossy().strip_prefix(&prefix).is_some_and(is_label);
        let is_of_set =
            (is_labelled && path.extension() == output.extension()) || (has_sheets && path == output && path.is_file());
        if is_of_set && written.iter().all(|(own, _)| *own != path) {
            stale.push(path);
        }
    }
    stale.sort();
    for path in stale {
        results.warn(
            delivery,
            &format!("{} is from an earlier run, and is not part of this job; delete it", files::name(&path)),
        )?;
    }
    Ok(())
}
