//! Plots, judged by what their SVG says.

use shockhull::prelude::{Gas, Initial};
use shockhull::{Error, Figure, Plot, Result, Series};

const BLUE: &str = "#0072B2";

fn line(points: &[(f64, f64)]) -> Plot {
    Plot::new().with(&Series::line(points.iter().copied()))
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split('"').next().unwrap()
}

fn polylines(svg: &str, color: &str) -> Vec<Vec<(f64, f64)>> {
    let point = |pair: &str| {
        let (x, y) = pair.split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    svg.lines()
        .filter(|element| element.starts_with("<polyline") && element.contains(color))
        .map(|element| attribute(element, "points").split_whitespace().map(point).collect())
        .collect()
}

/// A point of the page in thousandths of the first frame, from its bottom left corner.
fn in_frame(svg: &str, (x, y): (f64, f64)) -> (i32, i32) {
    let frame = &polylines(svg, "#000000")[0];
    let ((left, top), (right, bottom)) = (frame[0], frame[2]);
    let thousandths = |share: f64| (1000.0 * share).round() as i32;
    (thousandths((x - left) / (right - left)), thousandths((bottom - y) / (bottom - top)))
}

fn blue_strokes(plot: &Plot) -> Vec<Vec<(i32, i32)>> {
    let svg = plot.to_svg().unwrap();
    let placed = |stroke: Vec<_>| stroke.into_iter().map(|at| in_frame(&svg, at)).collect();
    polylines(&svg, BLUE).into_iter().map(placed).collect()
}

/// Every text with its place in the frame.
fn texts(plot: &Plot) -> Vec<(String, (i32, i32))> {
    let svg = plot.to_svg().unwrap();
    let read = |element: &str| {
        let number = |name| attribute(element, name).parse().unwrap();
        (element.lines().nth(1).unwrap().to_owned(), in_frame(&svg, (number("x"), number("y"))))
    };
    svg.split("<text").skip(1).map(read).collect()
}

fn place_of(plot: &Plot, text: &str) -> (i32, i32) {
    texts(plot).into_iter().find(|found| found.0 == text).unwrap().1
}

fn under_the_frame(plot: &Plot) -> String {
    let below = texts(plot).into_iter().filter(|(_, at)| at.1 < -20);
    below.map(|(text, _)| text).collect::<Vec<_>>().join(" ")
}

#[test]
fn ticks_are_round_at_every_scale() {
    let ticks = |range| under_the_frame(&Plot::new().x_range(range));
    assert_eq!(ticks(-0.3..0.3), "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3");
    assert_eq!(ticks(0.0..3e-9), "0 5×10⁻¹⁰ 10⁻⁹ 1.5×10⁻⁹ 2×10⁻⁹ 2.5×10⁻⁹ 3×10⁻⁹");
    assert_eq!(ticks(-6e9..6e9), "−6×10⁹ −4×10⁹ −2×10⁹ 0 2×10⁹ 4×10⁹ 6×10⁹");
    assert_eq!(ticks(1e6..1e6 + 1.2e-3), "0.0000 0.0002 0.0004 0.0006 0.0008 0.0010 0.0012 x − 10⁶");
    let log_ticks = |range| under_the_frame(&Plot::new().log_x().x_range(range));
    assert_eq!(log_ticks(1e-18..1e-15), "10⁻¹⁸ 10⁻¹⁷ 10⁻¹⁶ 10⁻¹⁵");
    assert_eq!(log_ticks(2.0..60.0), "2 5 10 20 50");
}

#[test]
fn lines_are_cut_at_the_frame_without_bending() {
    let square = |points| blue_strokes(&line(points).x_range(0.0..1.0).y_range(0.0..1.0));
    assert_eq!(square(&[(0.0, 0.0), (0.5, 2.0), (1.0, 0.0)]), [[(0, 0), (250, 1000)], [(750, 1000), (1000, 0)]]);
    assert_eq!(square(&[(0.5, 1e300), (0.5, 0.5), (1e300, 0.5)]), [[(500, 1000), (500, 500), (1000, 500)]]);
    assert_eq!(
        square(&[(0.0, 0.0), (0.5, 0.0), (0.5, f64::NAN), (0.5, 1.0), (1.0, 1.0)]),
        [[(0, 0), (500, 0)], [(500, 1000), (1000, 1000)]]
    );
}

#[test]
fn the_y_range_spans_the_visible_lines_and_ignores_masses() {
    let plot = line(&[(-100.0, -100.0), (100.0, 100.0)]).x_range(0.0..1.0);
    // Padding of 5% at both ends puts the data between 1/22 and 21/22 of the height.
    let strokes = blue_strokes(&plot.with(&Series::masses([(0.5, 1e6)])));
    assert!(matches!(strokes[0][..], [(0, 45..=46), (1000, 954..=955)]));
}

#[test]
fn a_million_points_make_a_small_file_with_their_spike() {
    let height = |i| {
        if i == 654_321 { 1.0 } else { 0.1 * f64::from(i).sin() }
    };
    let series = Series::line((0..=1_000_000).map(|i| (f64::from(i), height(i))));
    let plot = Plot::new().with(&series).y_range(-1.0..1.0);
    assert!(plot.to_svg().unwrap().len() < 100_000);
    assert!(blue_strokes(&plot)[0].contains(&(654, 1000)));
}

#[test]
fn the_legend_keeps_clear_of_the_data() {
    let legend = |points: Vec<_>| place_of(&Plot::new().with(&Series::line(points).label("u")), "u");
    let (x, y) = legend(vec![(0.0, 0.0), (1.0, 1.0)]);
    assert!(x < 200 && y > 800);
    let zigzag = (0..100).map(|i| (f64::from(i), f64::from(i % 2)));
    assert!(legend(zigzag.collect()).1 < 0);
}

#[test]
fn only_a_legend_that_means_the_same_everywhere_is_shared() -> Result<()> {
    let plot = |color| Plot::new().with(&Series::dots([(0.0, 0.0)]).label("exact").color(color));
    let legends = |colors: [usize; 2]| Figure::grid(colors.map(plot), 2).to_svg();
    assert_eq!(legends([0, 0])?.matches("exact").count(), 1);
    assert_eq!(legends([0, 1])?.matches("exact").count(), 2);
    Ok(())
}

#[test]
fn overlaid_series_get_colours_of_their_own() -> Result<()> {
    let points = [(0.0, 0.0), (1.0, 1.0)];
    let chosen = Plot::new().with(&Series::line(points).color(0).dashed());
    let svg = line(&points).overlay(&line(&points)).overlay(&chosen).to_svg()?;
    assert_eq!([BLUE, "#D55E00", "#009E73"].map(|color| polylines(&svg, color).len()), [1; 3]);
    assert_eq!(svg.matches("stroke-dasharray").count(), 1);
    Ok(())
}

#[test]
fn annotations_of_close_masses_stay_apart_and_on_the_page() {
    let masses = Series::masses([(0.999, 0.73412), (1.0, 0.25651)]);
    let plot = Plot::new().with(&masses).x_range(0.0..1.0);
    let (first, second) = (place_of(&plot, "mass 0.734").0, place_of(&plot, "mass 0.257").0);
    // Each is 69 pixels wide in DejaVu Sans, or 124 thousandths of the frame.
    assert!(second - first > 124 && second + 62 <= 1000);
}

#[test]
fn text_is_escaped_and_wrapped() {
    let plot = Plot::new().title("a<b &\0\u{ffff}c").x_label("word ".repeat(60));
    assert!(place_of(&plot, "a&lt;b &amp; c").1 > 1000);
    let lines: Vec<_> = texts(&plot).into_iter().filter(|(text, _)| text.contains("word")).collect();
    assert!(lines.len() >= 4);
    assert_eq!(under_the_frame(&plot).matches("word").count(), 60);
}

#[test]
fn senseless_ranges_and_grids_are_refused() {
    let refused = |drawn| matches!(drawn, Err(Error::Invalid(_)));
    for range in [0.0..f64::INFINITY, f64::NAN..1.0, 1.0..1.0, 2.0..1.0, 0.0..5e-324] {
        assert!(refused(Plot::new().x_range(range.clone()).to_svg()));
        assert!(refused(Plot::new().y_range(range).to_svg()));
    }
    assert!(refused(Plot::new().log_y().y_range(0.0..1.0).to_svg()));
    assert!(refused(Figure::grid([Plot::new()], 0).to_svg()));
    assert!(refused(Figure::grid(Vec::<Plot>::new(), 1).to_svg()));
}

#[test]
fn any_data_are_drawn_inside_a_frame_with_ticks() {
    let sizes = [0.0, 5e-324, 1e-300, 1e-9, 1.0, 1.0 + 1e-15, 1.0 + 1e-13, 3.0, 1e300, 1e308, f64::MAX];
    let values: Vec<_> = sizes.into_iter().flat_map(|size| [size, -size]).chain([f64::NAN]).collect();
    for &a in &values {
        for &b in &values {
            let linear = line(&[(a, b), (b, a)]);
            for plot in [linear.log_x().log_y(), linear] {
                let inside = |&(x, y): &(i32, i32)| x.min(y) >= 0 && x.max(y) <= 1000;
                assert!(blue_strokes(&plot).iter().flatten().all(inside), "{plot:?}");
                assert!(texts(&plot).len() >= 4, "{plot:?}");
            }
        }
    }
}

#[test]
fn a_figure_saves_its_numbers() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("figure.csv");
    let second = line(&[(3.0, 4.0)]).with(&Series::masses([(5.0, 6.0)]));
    Figure::grid([line(&[(1.0, 2.0)]), second], 2).save(&path)?;
    assert_eq!(std::fs::read_to_string(path).unwrap(), "panel,series,x,y\n0,0,1.0,2.0\n1,0,3.0,4.0\n1,1,5.0,6.0\n");
    let refusal = Plot::new().save(folder.path().join("figure.pdf")).unwrap_err();
    assert!(refusal.to_string().ends_with(".svg, .png, .csv, .parquet or .npy"));
    Ok(())
}

#[cfg(feature = "png")]
#[test]
fn the_png_is_twice_the_size_with_its_text_drawn_and_not_clipped() -> Result<()> {
    let long = "Wide WORDS, ρ and S₀ ".repeat(8);
    let plot = Plot::new().title(&long).x_label(&long).y_label(&long).x_range(-3e-9..3e-9);
    let image = resvg::tiny_skia::Pixmap::decode_png(&plot.to_png()?).unwrap();
    let (width, height) = (image.width(), image.height());
    assert_eq!(attribute(&plot.to_svg()?, "width"), (width / 2).to_string());
    let ink = |x, y| image.pixel(x, y).unwrap().red() < 255;
    let (ink_in_row, ink_in_column) = (|y| (0..width).any(|x| ink(x, y)), |x| (0..height).any(|y| ink(x, y)));
    assert!((0..8).all(|i| !ink_in_row(i) && !ink_in_row(height - 1 - i)));
    assert!((0..8).all(|i| !ink_in_column(i) && !ink_in_column(width - 1 - i)));
    assert!(ink_in_row(34) && ink_in_column(34));
    Ok(())
}

#[test]
fn an_animation_shares_its_axes_and_shows_one_frame_at_a_time() {
    let frames = [1.0, 7.0].map(|height| line(&[(0.0, 0.0), (1.0, height)]).x_label("place"));
    let svg = shockhull::Animation::new(frames).seconds(3.0).to_svg().unwrap();
    assert_eq!(
        [svg.matches("place").count(), svg.matches(BLUE).count(), svg.matches(r#"dur="3s""#).count()],
        [1, 2, 2]
    );
    assert!(svg.contains(r#"keyTimes="0;0.000000;0.500000""#) && svg.contains(r#"keyTimes="0;0.500000;1.000000""#));
}

#[test]
fn an_infinite_density_leaves_the_frame() {
    let formula = |text| Initial::formula(text, -10.0..10.0).unwrap();
    let breaking = Gas::passive(formula("exp(-x^2)"), formula("-tanh(x)")).unwrap().solve(1.0).unwrap();
    let ticks = texts(&breaking.plot_density().x_range(-1.0..1.0));
    let highest = ticks.iter().filter_map(|(text, _)| text.parse().ok()).fold(0.0, f64::max);
    // The density is about 1/(3x)^(2/3), which is 2 at x = 0.1.
    assert!((1.5..10.0).contains(&highest) && !ticks.iter().any(|(text, _)| text.contains('×')), "{ticks:?}");
}
