//! From SVG to PNG, with no font but the bundled one, so the bytes do not depend on the machine.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use crate::{Error, Result};

const SCALE: u32 = 2;
/// A gigabyte of RGBA.
const MAX_PIXELS: u64 = 1 << 28;

pub(super) fn png(svg: &str) -> Result<Vec<u8>> {
    let tree = parse(svg)?;
    let size = tree.size().to_int_size();
    let (width, height) = (size.width() * SCALE, size.height() * SCALE);
    let mut pixels = (u64::from(width) * u64::from(height) <= MAX_PIXELS)
        .then(|| Pixmap::new(width, height))
        .flatten()
        .ok_or_else(|| Error::Limit(format!("{width} × {height} pixels are too many for a PNG; use SVG")))?;
    resvg::render(&tree, Transform::from_scale(SCALE as f32, SCALE as f32), &mut pixels.as_mut());
    pixels.encode_png().map_err(failed)
}

fn parse(svg: &str) -> Result<Tree> {
    let mut options = Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    Tree::from_str(svg, &options).map_err(failed)
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("cannot make a PNG: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::text;

    #[test]
    fn estimated_widths_are_close_to_those_of_the_font() {
        let ascii: String = ('!'..='~').filter(|c| !"<&".contains(*c)).collect();
        for line in [ascii.as_str(), "−2.5×10⁻¹⁶", "density ρ, S⁺, h⁺ and S₀"] {
            let svg = format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg"><text font-family="DejaVu Sans" font-size="100">{line}</text></svg>"#
            );
            let measured = f64::from(parse(&svg).unwrap().root().children()[0].bounding_box().width());
            let ratio = text::width(line, 100.0) / measured;
            assert!((0.99..1.05).contains(&ratio), "{line}: {ratio}");
        }
    }
}
