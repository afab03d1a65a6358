use std::io::Write;

use arcwright::drawing::{Drawing, ReadOptions};

use crate::support::{assert_bounds, assert_near, assert_refused, laser, of_kind, read, try_cut, try_read};

/// A file of these objects, numbered from 1, of which the first is the catalogue.
fn file(objects: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = b"%PDF-1.6\n".to_vec();
    let mut table = format!("xref\n0 {}\n0000000000 65535 f \n", objects.len() + 1);
    for (number, object) in objects.iter().enumerate() {
        table += &format!("{:010} 00000 n \n", bytes.len());
        bytes.extend([format!("{} 0 obj\n", number + 1).as_bytes(), object, b"\nendobj\n"].concat());
    }
    let end =
        format!("{table}trailer\n<</Size {}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", objects.len() + 1, bytes.len());
    [bytes, end.into()].concat()
}

fn stream(keys: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("<<{keys}/Length {}>>\nstream\n", data.as_ref().len()).as_bytes(), data.as_ref(), b"\nendstream"].concat()
}

/// A page of 100 by 50 mm. Objects from 5 on are `more`; 5 and 6 may be layers, of which 6 is off.
fn with_stream(page: &str, resources: &str, content: Vec<u8>, more: &[Vec<u8>]) -> Vec<u8> {
    let first = [
        "<</Type/Catalog/Pages 2 0 R/OCProperties<</OCGs[5 0 R 6 0 R]/D<</OFF[6 0 R]>>>>>>".into(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".into(),
        format!("<</Type/Page/Parent 2 0 R/MediaBox[0 0 283.46456693 141.73228346]{page}/Resources<<{resources}>>/Contents 4 0 R>>").into(),
        content,
    ];
    file(&[&first, more].concat())
}

/// The same, with content in millimetres.
fn pdf(page: &str, resources: &str, content: &str, more: &[Vec<u8>]) -> Vec<u8> {
    with_stream(page, resources, stream("", format!("2.8346456693 0 0 2.8346456693 0 0 cm {content}")), more)
}

fn plain(content: &str) -> Vec<u8> {
    pdf("", "", content, &[])
}

fn packed(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Layers, a spot colour, a clip, a form and text.
pub fn sticker() -> Vec<u8> {
    let resources = "/Properties<</A 5 0 R/B 6 0 R>>/XObject<</F 7 0 R>>/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>\
        /ColorSpace<</S[/Separation/CutContour/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 1 0 0]>>]>>";
    let content = "/OC/A BDC q /S CS 1 SCN 5 5 90 40 re S Q EMC /OC/B BDC 0 0 m 9 9 l S EMC \
        q 10 10 20 20 re W n /F Do Q BT /T 10 Tf 50 20 Td (H) Tj ET";
    let layers = ["<</Type/OCG/Name<FEFF0053006300680072006900740074>>>", "<</Type/OCG/Name(guides)>>"].map(Vec::from);
    pdf(
        "",
        resources,
        content,
        &[&layers[..], &[stream("/Subtype/Form/BBox[0 0 99 99]/Matrix[1 0 0 1 20 20]", "1 0 0 rg 0 0 30 30 re f")]]
            .concat(),
    )
}

#[test]
fn layers_spot_colours_clips_forms_and_text_come_through() {
    let drawing = read(sticker());
    let [cut, square, letter] = drawing.contours() else { panic!("{drawing:?}") };
    assert_eq!((cut.layer(), cut.spot(), cut.colour().0), ("Schritt", Some("CutContour"), [255, 0, 255]));
    assert_eq!((square.layer(), square.colour().0, letter.colour().0), ("default", [255, 0, 0], [0; 3]));
    assert!(
        of_kind(drawing.notices(), "hidden")[0].message.contains("guides")
            && of_kind(drawing.notices(), "font").len() == 1
    );
    let size = |keys: &str| {
        laser(&drawing, &format!("[drawing];{keys}")).report().size.bounds.map(|edge| (edge * 1e4).round() / 1e4)
    };
    assert_eq!(size("colours = ['CutContour']"), [5., 5., 95., 45.]);
    assert_eq!(size("spots = ['cutcontour']"), [5., 5., 95., 45.]);
    assert_eq!(size("colours = ['red']"), [20., 20., 30., 30.]);
    // Helvetica's capitals are 0.72 of its size.
    assert_near(size("colours = ['black']")[3], 27.2, 0.15);
}

#[test]
fn a_page_is_turned_cropped_and_sized_as_it_is_shown() {
    let cases = [
        ("", [10., 5., 30., 15.]),
        ("/Rotate 90", [5., 70., 15., 90.]),
        ("/Rotate 180", [70., 35., 90., 45.]),
        ("/Rotate -90", [35., 10., 45., 30.]),
        ("/UserUnit 10", [100., 50., 300., 150.]),
        ("/CropBox[14.173228346 0 200 100]", [5., 5., 25., 15.]),
    ];
    for (page, bounds) in cases {
        let found = read(pdf(page, "", "10 5 20 10 re S", &[])).bounds();
        assert!(
            [found.x0, found.y0, found.x1, found.y1].iter().zip(bounds).all(|(a, b)| (a - b).abs() < 1e-4),
            "{page}: {found:?}"
        );
    }
    let mut options = ReadOptions::default();
    options.page = Some(2);
    let page = |content: u8| format!("<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 200]/Contents {content} 0 R>>").into();
    let [first, second] = ["0 0 72 72 re S", "0 0 144 72 re S"].map(|content| stream("", content));
    let two = file(&[
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        "<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>".into(),
        page(5),
        page(6),
        first,
        second,
    ]);
    assert_bounds(Drawing::read(&two, &options).unwrap().bounds(), [0., 0., 50.8, 25.4]);
    assert!(of_kind(read(&two).notices(), "pages")[0].message.contains("--page"));
    assert_refused(Drawing::read(&plain("0 0 9 9 re S"), &options), "no --page 2");
}

#[test]
fn paint_means_what_it_does_in_an_svg() {
    let drawing = read(plain(
        "1 g 0 0 100 50 re f 0 0 0 1 k 10 10 30 30 re f 1 g 30 20 30 10 re f 70 10 9 9 re f 1 0 0 RG 70 10 9 9 re S",
    ));
    assert_near(laser(&drawing, "").report().program.cut_length, 140.0 + 36.0, 1e-6);
    assert_eq!(drawing.contours()[3].colour().0, [255, 0, 0]);
}

#[test]
fn images_shadings_patterns_and_dashes_get_notices() {
    let content = "q 5 5 9 9 re W n /S sh Q BI /W 1/H 1/BPC 8/CS/G ID x EI [2] 0 d 0 20 m 9 20 l S /Pattern cs /P scn 20 5 9 9 re f";
    let drawing = read(plain(content));
    assert!(
        ["image", "shading", "pattern", "dashed"].iter().all(|kind| of_kind(drawing.notices(), kind).len() == 1),
        "{:?}",
        drawing.notices()
    );
    assert_eq!(drawing.contours().len(), 3);
}

#[test]
fn a_cropped_page_is_trimmed_and_strokes_have_their_width_and_dashes() {
    let page = |keys: &str, content: &str| with_stream(keys, "", stream("", content), &[]);
    assert_bounds(read(page("/CropBox[0 0 72 72]", "36 36 m 200 36 l S")).bounds(), [12.7, 12.7, 25.4, 12.7]);
    let mut options = ReadOptions::default();
    options.strokes = Some(arcwright::drawing::Strokes::Outline);
    let capped = Drawing::read(&page("", "18 w 2 J [36 36] 0 d 36 36 m 144 36 l S"), &options).unwrap();
    assert_eq!(capped.contours().len(), 2);
    assert_bounds(capped.bounds(), [9.525, 9.525, 53.975, 15.875]);
}

#[test]
fn what_cannot_be_cut_gets_one_clear_error() {
    let good = plain("0 0 9 9 re S");
    let lock = format!("/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({0})/U({0})>>/ID[(a)(a)]/Root", "x".repeat(32));
    let encrypted = String::from_utf8_lossy(&good).replace("/Root", &lock);
    let mut damaged = packed(&b"0 0 9 9 re S ".repeat(99));
    damaged.truncate(damaged.len() - 9);
    let font = "/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
    let placeholder = "BT /T 3 Tf [(This is an Adobe Illustr)9(ator File that was saved without PDF Content.)] TJ ET";
    let form = |next: usize, content: &str| {
        stream(&format!("/Subtype/Form/BBox[0 0 99 99]/Resources<</XObject<</F {next} 0 R>>>>"), content)
    };
    let fanning: Vec<Vec<u8>> =
        (6..46).map(|next| form(next, "/F Do /F Do")).chain([form(1, &" ".repeat(1 << 20))]).collect();
    let cases = [
        (good[..good.len() - 40].to_vec(), "ends too early"),
        (encrypted.into_bytes(), "encrypted"),
        (pdf("", font, placeholder, &[]), "no PDF part"),
        (with_stream("", "", stream("/Filter/FlateDecode", damaged), &[]), "damaged"),
        (plain("0 0 9 9 re S ) 20 0 9 9 re S"), "broken"),
        (plain("0 0 m 9 l S"), "is missing numeric operands"),
        (plain("/Gone Do"), "missing"),
        (plain(&"[".repeat(100_000)), "broken"),
        (pdf("", "/XObject<</F 5 0 R>>", "/F Do", &[form(5, "/F Do")]), "contains itself"),
        (pdf("", "/XObject<</F 5 0 R>>", "/F Do", &fanning), "over the limit"),
        (with_stream("", "", stream("/Filter[/FlateDecode/FlateDecode]", [7; 999]), &[]), "over the limit"),
    ];
    for (bytes, words) in cases {
        assert_refused(try_read(bytes), words);
    }
    let only_an_image = read(plain("BI /W 1/H 1/BPC 8/CS/G ID x EI"));
    assert_refused(try_cut(&only_an_image, "grbl-laser", ""), "an image cannot be used: it is stored inline");
}

#[test]
fn an_image_is_traced_where_it_is_placed_however_it_is_stored() {
    use arcwright::drawing::Trace;

    use crate::support::images::{encoded, greys};
    // The top left quarter is dark.
    let image = greys(16, 16, |x, y| if x < 8 && y < 8 { 0 } else { 255 });
    let bits: Vec<u8> = (0..16).flat_map(|row| [if row < 8 { 0 } else { 255 }, 255]).collect();
    let colours: Vec<u8> = image.iter().flat_map(|grey| [*grey; 3]).collect();
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&colours).unwrap();
    let of = |keys: &str, data: &[u8]| stream(&format!("/Subtype/Image/Width 16/Height 16{keys}"), data);
    let in_grey = "/ColorSpace/DeviceGray/BitsPerComponent 8";
    let mask = of(&format!("{in_grey}/Decode[1 0]"), &image);
    let mut options = ReadOptions::default();
    options.trace = Some(Trace::Outline);
    let placed = |object: Vec<u8>| {
        let file = pdf("", "/XObject<</Im 5 0 R>>", "40 0 0 20 10 20 cm /Im Do", &[object, mask.clone()]);
        assert_eq!(of_kind(read(&file).notices(), "image").len(), 1);
        Drawing::read(&file, &options)
    };
    for object in [
        of(in_grey, &image),
        of("/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/FlateDecode", &packer.finish().unwrap()),
        of("/ImageMask true", &bits),
        of("/ColorSpace[/Indexed/DeviceRGB 1<000040ffffff>]/BitsPerComponent 1", &bits),
        of(&format!("{in_grey}/Filter/DCTDecode"), &encoded(image.clone(), image::ImageFormat::Jpeg)),
        of(&format!("{in_grey}/SMask 6 0 R"), &[0; 256]),
    ] {
        assert_bounds(placed(object).unwrap().bounds(), [10.0, 30.0, 30.0, 40.0]);
    }
    assert_refused(placed(of(in_grey, &[0; 100])), "one of its images is damaged");
    assert_refused(placed(of(&format!("{in_grey}/Filter/JPXDecode"), &[0; 100])), "JPEG 2000");
}
