//! A stack as named arrays, one after another. NPZ and HDF5 differ only in what they put around them.

use std::io::{self, Seek, Write};

use tempfile::SpooledTempFile;

use super::{Fill, Stack};

/// The bytes of a scalar's array that wait in memory for `u` to end. The rest wait on disk.
const MOST_WAITING: usize = 1 << 20;

/// How many values are converted at once: enough to pass by the file's buffer, and few enough to stay in cache.
const BLOCK: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) enum Element {
    Double,
    Single,
    Integer,
    /// A string of so many bytes.
    Text(usize),
}

pub(super) struct Array<'a> {
    pub name: &'a str,
    pub element: Element,
    pub shape: Vec<usize>,
}

/// A file that is told where each array begins.
pub(super) trait Container: Write + Send {
    fn begin(&mut self, array: &Array) -> io::Result<()>;
}

impl<'a> Stack<'a> {
    /// The arrays in the order in which they are written, given a format's names for the first three.
    pub(super) fn arrays(&self, [x, t, u]: [&'a str; 3], about: &[u8]) -> Vec<Array<'a>> {
        let array = |name, element, shape: &[usize]| Array { name, element, shape: shape.to_vec() };
        let precision = if self.is_single { Element::Single } else { Element::Double };
        let mut arrays = vec![
            array(x, Element::Double, &[self.x.len()]),
            array(t, Element::Double, &[self.t.len()]),
            array(u, precision, &[self.samples, self.t.len(), self.x.len()]),
            array("sample", Element::Integer, &[self.samples]),
        ];
        arrays.extend(self.scalars.iter().map(|name| array(name, Element::Double, &[self.samples])));
        arrays.push(array("about", Element::Text(about.len()), &[]));
        arrays
    }

    /// Writes those arrays.
    pub(super) fn write_arrays(
        &self,
        arrays: &[Array],
        about: &[u8],
        out: &mut dyn Container,
        fill: &mut Fill<'_>,
    ) -> io::Result<()> {
        let [x, t, u, scalars @ .., text] = arrays else { unreachable!("a stack has these arrays") };
        for (axis, values) in [(x, self.x), (t, self.t)] {
            out.begin(axis)?;
            write_numbers(out, values, f64::to_le_bytes)?;
        }
        let mut waiting: Vec<_> = scalars.iter().map(|_| SpooledTempFile::new(MOST_WAITING)).collect();
        out.begin(u)?;
        fill(&mut |layer| {
            let words = layer.scalars.iter().map(|scalar| scalar.to_le_bytes());
            for (spool, word) in waiting.iter_mut().zip([layer.sample.to_le_bytes()].into_iter().chain(words)) {
                spool.write_all(&word)?;
            }
            if self.is_single {
                write_numbers(out, &layer.values, |value| (value as f32).to_le_bytes())
            } else {
                write_numbers(out, &layer.values, f64::to_le_bytes)
            }
        })?;
        for (array, spool) in scalars.iter().zip(&mut waiting) {
            out.begin(array)?;
            spool.rewind()?;
            io::copy(spool, out)?;
        }
        out.begin(text)?;
        out.write_all(about)
    }
}

fn write_numbers<const SIZE: usize>(
    out: &mut dyn Container,
    values: &[f64],
    bytes: impl Fn(f64) -> [u8; SIZE],
) -> io::Result<()> {
    let mut buffer = Vec::with_capacity(BLOCK.min(values.len()));
    values.chunks(BLOCK).try_for_each(|block| {
        buffer.clear();
        buffer.extend(block.iter().map(|&value| bytes(value)));
        out.write_all(buffer.as_flattened())
    })
}
