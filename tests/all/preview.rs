use arcwright::job::Program;
use arcwright::preview::Colouring;

use crate::support::shapes::{circle, rectangle};
use crate::support::{drawing_of, mill};

const HOSTILE: &str = "</script><img src=x>{{data}}";

fn program() -> Program {
    mill(
        &drawing_of(&[rectangle(0., 0., 40., 30.), circle(9.0, 9.0, 1.0)]),
        &format!("name = '{HOSTILE}';kerf = 3;depth = 2;tabs = 2"),
    )
}

#[test]
fn the_page_holds_the_printed_moves_and_nothing_from_outside() {
    let program = program();
    let page = program.preview(HOSTILE).html(Colouring::Depth);
    assert!(!page.contains("<img") && !page.contains("://") && page.matches("</script>").count() == 2);
    let data = page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!((data["text"].as_str(), data["operations"][0]["name"].as_str()), (Some(program.text()), Some(HOSTILE)));
    let mut lines: Vec<usize> = serde_json::from_value(data["line"].clone()).unwrap();
    lines.dedup();
    assert_eq!(lines, crate::support::machine::moves(program.text()).iter().map(|step| step.line).collect::<Vec<_>>());
    assert_eq!(
        (data["tabs"].as_array().unwrap().len(), &data["cutBounds"]),
        (10, &serde_json::json!([-1.5, -1.5, 41.5, 31.5]))
    );
}

#[test]
fn the_still_is_sound_xml_with_its_parts_and_notices() {
    for colouring in [Colouring::Moves, Colouring::Order, Colouring::Depth, Colouring::Deviation] {
        let svg = program().preview(HOSTILE).svg(colouring);
        let document = roxmltree::Document::parse(&svg).unwrap();
        for class in ["source", "band", "cut", "rapid", "tab", "start", "arrow", "joint", "notice"] {
            assert!(document.descendants().any(|node| node.attribute("class") == Some(class)), "{class}");
        }
        let has_text =
            |words: &str| document.descendants().any(|node| node.text().is_some_and(|text| text.contains(words)));
        assert!(has_text(HOSTILE) && has_text("a hole or detail is not cut") && has_text("43 × 33 mm"));
    }
}
