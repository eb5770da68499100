//! Renders every figure afresh and compares it with the committed picture.
//!
//! After a change that is meant, look at the difference images and renew with `cargo run --bin figures`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use shockhull::figures::CATALOGUE;
use shockhull::prelude::*;

/// Rounding on another machine may move a line by a tenth of a pixel, which changes a channel by less than this.
const VISIBLE: u8 = 96;

struct Picture {
    size: (u32, u32),
    channels: usize,
    bytes: Vec<u8>,
}

fn decode(png: &[u8]) -> Picture {
    let mut reader = png::Decoder::new(png).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    Picture { size: (frame.width, frame.height), channels: frame.color_type.samples(), bytes }
}

/// Fails if any pixel differs visibly, and then writes the picture faded, with those pixels in red.
fn compare(fresh: &[u8], committed: &[u8], difference: &Path) -> Result<(), String> {
    let (fresh, committed) = (decode(fresh), decode(committed));
    let (mut changed, mut marked) = (0, Vec::new());
    for (index, pixel) in fresh.bytes.chunks(fresh.channels).enumerate() {
        let (x, y) = (index % fresh.size.0 as usize, index / fresh.size.0 as usize);
        let old = committed
            .bytes
            .get((y * committed.size.0 as usize + x) * committed.channels..)
            .filter(|old| old.len() >= 3);
        let differs = old.is_none_or(|old| (0..3).any(|channel| pixel[channel].abs_diff(old[channel]) > VISIBLE));
        changed += usize::from(differs);
        marked.extend(if differs { [255, 0, 0] } else { [192 + pixel[1] / 4; 3] });
    }
    if changed == 0 && fresh.size == committed.size {
        return Ok(());
    }
    std::fs::create_dir_all(difference.parent().unwrap()).unwrap();
    let mut encoder = png::Encoder::new(std::fs::File::create(difference).unwrap(), fresh.size.0, fresh.size.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&marked).unwrap();
    Err(format!("{changed} pixels differ: see {}", difference.display()))
}

fn difference_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("figure-differences").join(format!("{name}.png"))
}

#[test]
fn every_figure_matches_its_committed_picture() {
    let check = |entry: &shockhull::figures::Entry| {
        let path = |format| {
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("figures/{}/{}.{format}", entry.folder(), entry.name()))
        };
        let figure = entry.figure().unwrap();
        let words = |svg: &str| {
            svg.split('<')
                .filter_map(|tag| tag.strip_prefix("text")?.split_once('>').map(|(_, text)| text.to_owned()))
                .collect::<Vec<_>>()
        };
        let same_words = words(&figure.to_svg().unwrap()) == words(&std::fs::read_to_string(path("svg")).unwrap());
        let pixels =
            compare(&figure.to_png().unwrap(), &std::fs::read(path("png")).unwrap(), &difference_path(entry.name()));
        pixels.err().or((!same_words).then(|| format!("the text of {} differs", path("svg").display())))
    };
    let failures: Vec<String> = CATALOGUE.par_iter().filter_map(check).collect();
    assert!(
        failures.is_empty(),
        "{}\nIf this is meant, renew them with `cargo run --bin figures`.",
        failures.join("\n")
    );
}

#[test]
fn the_paper_has_twelve_figures_of_forty_two_panels() {
    let published: Vec<_> = CATALOGUE.iter().filter(|entry| entry.folder() == "paper").collect();
    let panels =
        published.iter().map(|entry| entry.figure().unwrap().table().integers("panel").unwrap().last().unwrap() + 1);
    assert_eq!((published.len(), panels.sum::<i64>()), (12, 42));
}

#[test]
fn a_shock_moved_by_one_percent_of_the_axis_is_caught() {
    // The hardest case: a thin line, in one panel of four.
    let picture = |position: f64| {
        let panel = |at: f64| {
            let solution =
                Problem::new(Flux::burgers(), Initial::steps(&[1.0, -1.0], &[at])).unwrap().solve(1.0).unwrap();
            Plot::new().with(&solution.series().thin().color(1)).x_range(-0.5..0.5)
        };
        Figure::grid([0.0, 0.0, 0.0, position].map(panel), 2).to_png().unwrap()
    };
    let difference = difference_path("moved-on-purpose");
    let _ = std::fs::remove_file(&difference);
    assert_eq!(compare(&picture(1e-12), &picture(0.0), &difference), Ok(()));
    assert!(compare(&picture(0.01), &picture(0.0), &difference).is_err());
    assert!(decode(&std::fs::read(difference).unwrap()).bytes.chunks(3).any(|pixel| pixel == [255, 0, 0]));
}
