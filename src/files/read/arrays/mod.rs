//! Named arrays of numbers. Whatever its format, an array is a shape and a stream of bytes, so that it need not fit in
//! memory.

#[cfg(feature = "arrays")]
mod hdf5;
#[cfg(feature = "arrays")]
mod mat;
#[cfg(feature = "arrays")]
pub(super) mod zip;

use std::io::{self, Read};
use std::rc::Rc;

use super::content::{Content, Format};
use super::field::Field;
use super::npy::{self, Kind};
use super::source::check_size;
use super::{Fault, Sheet, quoted};

/// The most numbers that are held at once, as one array or one sample. Scoring needs several times their 400 MB.
const MOST_HELD: usize = 50_000_000;
/// Eight times the largest one-dimensional set of PDEBench.
const MOST_UNPACKED_BYTES: usize = 64 << 30;
/// Files of results hold a handful of arrays. This bounds the time for listing them.
#[cfg(feature = "arrays")]
const MOST_ARRAYS: usize = 10_000;
/// Numbers are decoded in blocks that stay in cache.
const BLOCK: usize = 8192;

type Opener = Rc<dyn Fn() -> io::Result<Box<dyn Read>>>;

#[derive(Clone)]
pub(super) struct Array {
    /// With the groups that it lies in, as in `results/u`.
    pub name: String,
    /// As the language that wrote it shows it.
    pub shape: Vec<usize>,
    /// The first index runs fastest.
    pub is_fortran: bool,
    kind: Kind,
    open: Opener,
}

/// The arrays of real numbers in a file of one of their formats. Text, objects and complex numbers are passed over.
pub(super) fn list(content: &Content, format: Format) -> Result<Vec<Array>, Fault> {
    let arrays = match format {
        Format::Npy => {
            let (source, length) = (content.clone(), content.length());
            Vec::from_iter(Array::of_npy("u", length, Rc::new(move || Ok(Box::new(source.stream_at(0)?))))?)
        }
        #[cfg(feature = "arrays")]
        Format::Zip => zip::arrays(content)?,
        #[cfg(feature = "arrays")]
        Format::Mat5 => mat::arrays(content)?,
        #[cfg(feature = "arrays")]
        Format::Mat73 | Format::Hdf5 => hdf5::arrays(content, format == Format::Mat73)?,
        _ => return Err(Fault::new("NPZ, MAT, HDF5 and workbooks need the feature `arrays` of shockhull")),
    };
    Ok(arrays.into_iter().filter(|array| array.count() > 0).collect())
}

#[cfg(feature = "arrays")]
fn check_array_count(count: usize) -> Result<(), Fault> {
    if count > MOST_ARRAYS {
        return Err(Fault::new(format!("it has too many arrays or groups: the limit is {MOST_ARRAYS}")));
    }
    Ok(())
}

/// The names and shapes, for a message.
pub(super) fn listing(arrays: &[Array]) -> String {
    const SHOWN: usize = 12;
    let mut entries: Vec<String> = arrays.iter().take(SHOWN).map(Array::to_string).collect();
    entries.extend((arrays.len() > SHOWN).then(|| format!("and {} more", arrays.len() - SHOWN)));
    if entries.is_empty() { "no array of real numbers".into() } else { entries.join(", ") }
}

/// A table whose columns are vectors of one length: that of the first that is chosen, or else the greatest.
pub(super) fn table(arrays: &[Array], chosen: &[String]) -> Result<Sheet, Fault> {
    let vectors = || arrays.iter().filter(|array| array.long_axes().len() == 1);
    let named = vectors().find(|array| chosen.iter().any(|name| array.is_named(name)));
    let Some(rows) = named.map(Array::count).or(vectors().map(Array::count).max()) else {
        return Err(Fault::new(format!("a table needs a vector for each column, but it holds {}", listing(arrays))));
    };
    let columns: Vec<&Array> = vectors().filter(|array| array.count() == rows).collect();
    check_size(rows, columns.len())?;
    let fields = columns.into_iter().map(|array| Ok(Field::of_numbers(array.own_name(), array.whole()?)));
    Ok(Sheet { fields: fields.collect::<Result<_, Fault>>()?, ..Sheet::default() })
}

impl Array {
    /// The array in a stream of so many bytes of NPY, if it is a plain one of real numbers.
    fn of_npy(name: &str, length: u64, open: Opener) -> Result<Option<Array>, Fault> {
        let Some(npy::Plain { kind, shape, is_fortran, start }) = npy::plain(&mut open()?)? else { return Ok(None) };
        let array = Array { name: name.into(), shape, is_fortran, kind, open: after(start, open) };
        npy::check_length(length.saturating_sub(start) as usize, array.bytes())?;
        Ok(Some(array))
    }

    pub fn count(&self) -> usize {
        self.shape.iter().copied().fold(1, usize::saturating_mul)
    }

    fn bytes(&self) -> usize {
        self.count().saturating_mul(self.kind.size)
    }

    /// The axes that have more than one entry. MATLAB and NumPy users add others freely.
    pub fn long_axes(&self) -> Vec<usize> {
        (0..self.shape.len()).filter(|&axis| self.shape[axis] > 1).collect()
    }

    /// The lengths of those axes.
    pub fn long_shape(&self) -> Vec<usize> {
        self.shape.iter().copied().filter(|&length| length > 1).collect()
    }

    /// The name without its groups.
    pub fn own_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.trim_start_matches('/')) || self.own_name().eq_ignore_ascii_case(name)
    }

    /// Refuses an array that is too large to be read with so many numbers at a time.
    pub fn check_limits(&self, held: usize) -> Result<(), Fault> {
        if self.bytes() > MOST_UNPACKED_BYTES {
            Err(Fault::new(format!("{self} unpacks to too much: the limit is {} GiB", MOST_UNPACKED_BYTES >> 30)))
        } else if held > MOST_HELD {
            Err(Fault::new(format!("{self} unpacks to too much: the limit is {MOST_HELD} numbers in one sample")))
        } else {
            Ok(())
        }
    }

    pub fn numbers(&self) -> Result<Numbers, Fault> {
        let stream = (self.open)().map_err(|cause| damaged(&self.name, &cause))?;
        Ok(Numbers { name: self.name.clone(), kind: self.kind, stream, block: Vec::new() })
    }

    /// All the numbers, in the order in which they are stored.
    pub fn whole(&self) -> Result<Vec<f64>, Fault> {
        self.check_limits(self.count())?;
        let (mut numbers, mut values) = (self.numbers()?, Vec::new());
        numbers.append(self.count(), &mut values)?;
        numbers.finish().map(|()| values)
    }
}

impl std::fmt::Display for Array {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let lengths: Vec<String> = self.shape.iter().map(usize::to_string).collect();
        write!(out, "{} ({})", quoted(&self.name), if lengths.is_empty() { "1".into() } else { lengths.join(" × ") })
    }
}

/// The same stream without its first bytes.
fn after(start: u64, open: Opener) -> Opener {
    Rc::new(move || {
        let mut stream = open()?;
        io::copy(&mut stream.by_ref().take(start), &mut io::sink())?;
        Ok(stream)
    })
}

fn damaged(name: &str, cause: &io::Error) -> Fault {
    Fault::new(match cause.kind() {
        io::ErrorKind::UnexpectedEof => format!("{} is cut off", quoted(name)),
        _ => format!("{} cannot be read: {cause}", quoted(name)),
    })
}

/// The numbers of an array that are yet to be read. Memory grows with those that are there, not those that are promised.
pub(super) struct Numbers {
    name: String,
    kind: Kind,
    stream: Box<dyn Read>,
    block: Vec<u8>,
}

impl Numbers {
    fn advance(&mut self, count: usize, mut take: impl FnMut(Kind, &[u8])) -> Result<(), Fault> {
        for done in (0..count).step_by(BLOCK) {
            self.block.resize(BLOCK.min(count - done) * self.kind.size, 0);
            self.stream.read_exact(&mut self.block).map_err(|cause| damaged(&self.name, &cause))?;
            take(self.kind, &self.block);
        }
        Ok(())
    }

    pub fn append(&mut self, count: usize, values: &mut Vec<f64>) -> Result<(), Fault> {
        self.advance(count, |kind, bytes| kind.decode(bytes, values))
    }

    pub fn skip(&mut self, count: usize) -> Result<(), Fault> {
        self.advance(count, |_, _| ())
    }

    /// Reads past the last number and its padding, which is when a checksum is compared.
    pub fn finish(&mut self) -> Result<(), Fault> {
        const MOST_PADDING: u64 = 8;
        let rest = io::copy(&mut self.stream.by_ref().take(MOST_PADDING), &mut io::sink());
        match rest.map_err(|cause| damaged(&self.name, &cause))? {
            MOST_PADDING => Err(Fault::new(format!("{} unpacks to more than its stated size", quoted(&self.name)))),
            _ => Ok(()),
        }
    }
}
