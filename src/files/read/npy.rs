//! NumPy's NPY format: plain arrays of one or two dimensions, and structured arrays.
//!
//! The `npyz` crate does not replace this: its header parser takes exponential time on nested brackets.

use std::cmp::Ordering;
use std::io::Read;

use super::field::Field;
use super::source::check_size;
use super::{Fault, Sheet, quoted};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

const MOST_HEADER_BYTES: usize = 1 << 20;

fn broken() -> Fault {
    Fault::new("its NPY header is broken, or describes nested fields")
}

/// An array of real numbers without fields.
pub(super) struct Plain {
    pub kind: Kind,
    pub shape: Vec<usize>,
    pub is_fortran: bool,
    /// Where its numbers start.
    pub start: u64,
}

/// What the header at the start of a stream describes, if that is a plain array.
pub(super) fn plain(stream: &mut dyn Read) -> Result<Option<Plain>, Fault> {
    // Headers are nearly always shorter, and a compressed stream should not be unpacked further than is needed.
    const USUAL_HEADER_BYTES: u64 = 256;
    let mut bytes = Vec::new();
    stream.take(USUAL_HEADER_BYTES).read_to_end(&mut bytes)?;
    if split_header(&bytes).is_none() {
        stream.take(MOST_HEADER_BYTES as u64).read_to_end(&mut bytes)?;
    }
    let (text, data) = split_header(&bytes).ok_or_else(broken)?;
    let start = (bytes.len() - data.len()) as u64;
    let Some(Header { types, is_structured, is_fortran, shape }) = Header::parse(&text) else {
        return if text.contains("[(") { Ok(None) } else { Err(broken()) };
    };
    let kind = types.first().and_then(|only| Kind::parse(&only.1));
    let kind = kind.filter(|kind| !is_structured && kind.letter.is_lowercase());
    Ok(kind.map(|kind| Plain { kind, shape, is_fortran, start }))
}

pub(super) fn check_length(found: usize, needed: usize) -> Result<(), Fault> {
    match found.cmp(&needed) {
        Ordering::Less => Err(Fault::new(format!("it is cut off: it has {found} of its {needed} bytes of data"))),
        Ordering::Greater => Err(Fault::new("more data follows its array: put each array in a file of its own")),
        Ordering::Equal => Ok(()),
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Sheet, Fault> {
    let (text, data) = split_header(bytes).ok_or_else(broken)?;
    let Header { types, is_structured, is_fortran, shape } = Header::parse(&text).ok_or_else(broken)?;
    let kinds = types.iter().map(|(_, code)| {
        let kind = Kind::parse(code).filter(|kind| is_structured || kind.letter != OPAQUE);
        kind.ok_or_else(|| Fault::new(format!("it holds {}, not floats or integers", quoted(code))))
    });
    let kinds = kinds.collect::<Result<Vec<_>, _>>()?;
    let record: usize = kinds.iter().map(|kind| kind.size).sum();
    let needed = shape.iter().copied().fold(record, usize::saturating_mul);
    check_length(data.len(), needed)?;
    if needed == 0 {
        return Err(Fault::new("it has no rows"));
    }
    let fields = match (is_structured, &shape[..]) {
        (_, &[rows]) => {
            check_size(rows, kinds.len())?;
            let mut start = 0;
            let field = |((name, _), kind): (&(String, String), &Kind)| {
                start += kind.size;
                kind.field(name, (0..rows).map(|row| &data[row * record + start - kind.size..]))
            };
            types.iter().zip(&kinds).map(field).collect()
        }
        (false, &[rows, columns]) => {
            let mut axes = if is_fortran { [(rows, 1), (columns, rows)] } else { [(rows, columns), (columns, 1)] };
            // numpy.array([x, u]) has the columns as its rows.
            if rows <= 3 && columns > 8 {
                axes.reverse();
            }
            let [(rows, down), (columns, across)] = axes;
            check_size(rows, columns)?;
            let cells = |column: usize| (0..rows).map(move |row| &data[(row * down + column * across) * record..]);
            (0..columns).map(|column| kinds[0].field("", cells(column))).collect()
        }
        _ => return Err(Fault::new(format!("an array of shape {shape:?} is not a table"))),
    };
    Ok(Sheet { fields, ..Sheet::default() })
}

fn split_header(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (version, length, rest) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ref rest @ ..] => (1, u32::from_le_bytes([a, b, 0, 0]), rest),
        [version @ (2 | 3), _, a, b, c, d, ref rest @ ..] => (version, u32::from_le_bytes([a, b, c, d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize).filter(|parts| parts.0.len() <= MOST_HEADER_BYTES)?;
    let latin = || header.iter().map(|&byte| char::from(byte)).collect();
    Some((if version == 3 { String::from_utf8_lossy(header).into_owned() } else { latin() }, data))
}

struct Header {
    /// The name and the type code of each field.
    types: Vec<(String, String)>,
    is_structured: bool,
    is_fortran: bool,
    shape: Vec<usize>,
}

impl Header {
    fn parse(text: &str) -> Option<Header> {
        let mut rest = Literal(text);
        let (mut types, mut is_structured, mut is_fortran, mut shape) = (Vec::new(), false, None, None);
        rest.take("{")?;
        while rest.take("}").is_none() {
            let key = rest.string()?;
            rest.take(":")?;
            match key.as_str() {
                "descr" if !types.is_empty() => return None,
                "descr" if rest.take("[").is_some() => {
                    is_structured = true;
                    while rest.take("]").is_none() {
                        rest.take("(")?;
                        types.push((rest.string()?, rest.string()?));
                        rest.take(")")?;
                    }
                }
                "descr" => types.push((String::new(), rest.string()?)),
                "fortran_order" => is_fortran = rest.take("True").map(|()| true).or(rest.take("False").map(|()| false)),
                "shape" => shape = rest.sizes(),
                _ => return None,
            }
        }
        Some(Header { types, is_structured, is_fortran: is_fortran?, shape: shape? })
    }
}

/// What is left to read of a Python literal. Commas count as spaces.
struct Literal<'a>(&'a str);

impl Literal<'_> {
    fn take(&mut self, token: &str) -> Option<()> {
        self.0 = self.0.trim_start_matches([' ', ',']).strip_prefix(token)?;
        Some(())
    }

    fn sizes(&mut self) -> Option<Vec<usize>> {
        self.take("(")?;
        let (inside, rest) = self.0.split_once(')')?;
        self.0 = rest;
        inside.split([' ', ',', 'L']).filter(|size| !size.is_empty()).map(|size| size.parse().ok()).collect()
    }

    fn string(&mut self) -> Option<String> {
        let quote = self.take("'").map(|()| '\'').or_else(|| self.take("\"").map(|()| '"'))?;
        let (mut characters, mut text) = (self.0.chars(), String::new());
        loop {
            match characters.next()? {
                '\\' => {
                    let escape = characters.next()?;
                    let digits = "xuU".find(escape).map_or(0, |place| 2 << place);
                    let code: String = characters.by_ref().take(digits).collect();
                    text.push(if digits == 0 { escape } else { char::from_u32(u32::from_str_radix(&code, 16).ok()?)? });
                }
                end if end == quote => break,
                other => text.push(other),
            }
        }
        self.0 = characters.as_str();
        Some(text)
    }
}

/// The letter of a kind that is neither a real number nor text, and is harmless in a field that is not used.
const OPAQUE: char = '?';

/// A type such as `<f8`.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    letter: char,
    pub size: usize,
    is_big_endian: bool,
}

impl Kind {
    pub fn parse(code: &str) -> Option<Kind> {
        let mut characters = code.strip_prefix(['<', '>', '|'])?.chars();
        let letter = characters.next()?;
        // A time has its unit in brackets.
        let count = usize::from(characters.as_str().split('[').next()?.parse::<u16>().ok()?);
        let (letter, size) = match (letter, count) {
            ('f', 2 | 4 | 8) | ('i' | 'u', 1 | 2 | 4 | 8) | ('b', 1) | ('S' | 'V', 1..) => (letter, count),
            ('U', 1..) => (letter, 4 * count),
            ('f' | 'c' | 'm' | 'M', 1..) => (OPAQUE, count),
            _ => return None,
        };
        Some(Kind { letter, size, is_big_endian: code.starts_with('>') })
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }

    fn number(&self, bytes: &[u8]) -> f64 {
        let (bits, unused) = (self.bits(bytes), 64 - 8 * self.size);
        match (self.letter, self.size) {
            ('f', 2) => half_precision(bits as u16),
            ('f', 4) => f64::from(f32::from_bits(bits as u32)),
            ('f', _) => f64::from_bits(bits),
            ('i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }

    /// Appends the numbers that fill some bytes.
    pub fn decode(&self, bytes: &[u8], values: &mut Vec<f64>) {
        match (self.letter, self.size, self.is_big_endian) {
            ('f', 4, false) => {
                values.extend(bytes.as_chunks().0.iter().map(|&cell| f64::from(f32::from_le_bytes(cell))))
            }
            ('f', 8, false) => values.extend(bytes.as_chunks().0.iter().map(|&cell| f64::from_le_bytes(cell))),
            _ => values.extend(bytes.chunks_exact(self.size).map(|cell| self.number(cell))),
        }
    }

    fn text(&self, bytes: &[u8]) -> String {
        match self.letter {
            'U' => bytes.chunks(4).filter_map(|code| char::from_u32(self.bits(code) as u32)).collect(),
            'S' => String::from_utf8_lossy(bytes).into_owned(),
            _ => String::new(),
        }
    }

    /// The column whose cells start at these places.
    fn field<'a>(&self, name: &str, starts: impl Iterator<Item = &'a [u8]>) -> Field {
        let cells = starts.map(|start| &start[..self.size]);
        if self.letter == OPAQUE {
            return Field::opaque(name, "time, complex or long double", cells.count());
        } else if self.letter.is_lowercase() {
            return Field::of_numbers(name, cells.map(|cell| self.number(cell)).collect());
        }
        let mut field = Field::new(name);
        cells.for_each(|cell| field.push_text(&self.text(cell)));
        field
    }
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
fn half_precision(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}
