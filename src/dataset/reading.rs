//! Turns a statement into a problem, with values for its names.

use std::ops::Range;

use super::family::Family;
use super::random::Stream;
use super::statement::{Part, Statement, about, items};
use crate::error::require;
use crate::formula::{number, with_values};
use crate::line::problem::{Boundary, Flux, Initial, Problem, Source, Storage, TwoPhase};
use crate::space::Vectorized;
use crate::{Error, Result};

impl Statement {
    /// The problem that it states.
    pub fn problem(&self) -> Result<Problem> {
        self.plainly().problem(None)
    }

    /// The same law with other data, which brings its own domain.
    pub fn problem_from(&self, initial: impl Into<Initial>) -> Result<Problem> {
        let reading = self.plainly();
        reading.completed(Problem::new(reading.flux()?, initial)?)
    }

    /// Its flux alone.
    pub fn flux(&self) -> Result<Flux> {
        self.plainly().flux()
    }

    /// Where the data is given: the `domain`, or else the extent of its table.
    pub fn domain(&self) -> Result<Range<f64>> {
        match self.plainly().domain()? {
            Some(domain) => Ok(domain),
            None => Ok(self.plainly().initial(None)?.domain()),
        }
    }

    fn plainly(&self) -> Reading<'_> {
        Reading { statement: self, names: &[], values: &[] }
    }
}

pub(super) struct Reading<'a> {
    pub statement: &'a Statement,
    pub names: &'a [&'a str],
    pub values: &'a [f64],
}

type Columns<'a> = &'a [Vec<f64>];

impl Reading<'_> {
    /// Random data is drawn from the stream.
    pub fn problem(&self, stream: Option<Stream>) -> Result<Problem> {
        self.completed(Problem::new(self.flux()?, self.initial(stream)?)?)
    }

    fn has(&self, option: &str) -> bool {
        self.statement.parts.contains_key(option)
    }

    /// Checks that at most one of some options is given, and says whether one is.
    fn has_one_of(&self, options: &[&str]) -> Result<bool> {
        let given: Vec<_> = options.iter().filter(|option| self.has(option)).collect();
        require!(given.len() < 2, "--{} cannot be used with --{}", given[0], given[1]);
        Ok(!given.is_empty())
    }

    fn bound(&self, text: &str) -> Result<String> {
        Ok(with_values(text, self.names, self.values)?.0)
    }

    /// What `read` makes of an option that takes only a text.
    fn text<T>(&self, option: &str, read: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        self.function(option, read, |_| unreachable!("--{option} takes no table"), |_| unreachable!("nor a function"))
    }

    /// What an option gives as a formula, a table or a function.
    fn function<T>(
        &self,
        option: &str,
        formula: impl Fn(&str) -> Result<T>,
        table: impl Fn(Columns) -> T,
        function: fn(&Vectorized) -> T,
    ) -> Result<Option<T>> {
        self.statement.parts.get(option).map(|part| self.part(option, part, formula, table, function)).transpose()
    }

    fn part<T>(
        &self,
        option: &str,
        part: &Part,
        formula: impl Fn(&str) -> Result<T>,
        table: impl Fn(Columns) -> T,
        function: fn(&Vectorized) -> T,
    ) -> Result<T> {
        match part {
            Part::Text(text) => about(option, self.bound(text).and_then(|text| formula(&text))),
            Part::Table(columns) => Ok(table(columns)),
            Part::Function(vectorized) => Ok(function(vectorized)),
        }
    }

    fn pair(&self, option: &str) -> Result<Option<[f64; 2]>> {
        let found =
            self.text(option, |text| Ok((items(text).map(number).collect::<Result<Vec<_>>>()?, text.to_owned())))?;
        let checked = |(numbers, text): (Vec<f64>, String)| {
            let wrong = format!("--{option} takes two numbers, for water and for oil, not {text}");
            numbers.try_into().map_err(|_| Error::Invalid(wrong))
        };
        found.map(checked).transpose()
    }

    fn flux(&self) -> Result<Flux> {
        require!(self.has_one_of(&["flux", "corey", "relperm"])?, "a law needs a --flux, or --corey or --relperm");
        let (is_corey, is_rock) = (self.has("corey"), !self.has("flux"));
        let needs = [("residuals", is_corey), ("end-points", is_corey), ("viscosities", is_rock), ("gravity", is_rock)];
        for (option, applies) in needs {
            require!(applies || !self.has(option), "--{option} does not apply to this kind of flux");
        }
        match self.function("flux", Flux::formula, |columns| Flux::table(&columns[0], &columns[1]), Flux::vectorized)? {
            Some(flux) => Ok(flux),
            None => Ok(self.rock()?.into()),
        }
    }

    fn rock(&self) -> Result<TwoPhase> {
        require!(self.has("viscosities"), "water and oil need their --viscosities");
        let mut rock = match (self.statement.parts.get("relperm"), self.pair("corey")?) {
            (Some(Part::Table(columns)), _) => {
                TwoPhase::table(&columns[0], &columns[1], &columns[2]).telling(self.statement.listener.clone())
            }
            (_, exponents) => exponents.map(|[water, oil]| TwoPhase::corey(water, oil)).expect("a rock has curves"),
        };
        type Setter = fn(&TwoPhase, f64, f64) -> TwoPhase;
        let settings: [(&str, Setter); 3] = [
            ("residuals", TwoPhase::residuals),
            ("end-points", TwoPhase::end_points),
            ("viscosities", TwoPhase::viscosities),
        ];
        for (option, set) in settings {
            if let Some([water, oil]) = self.pair(option)? {
                rock = set(&rock, water, oil);
            }
        }
        Ok(rock.gravity(self.text("gravity", number)?.unwrap_or(0.0)))
    }

    fn domain(&self) -> Result<Option<Range<f64>>> {
        self.text("domain", |text| {
            require!(items(text).count() == 1, "expected one interval here, not {text}");
            let [start, end] = text.split(':').collect::<Vec<_>>()[..] else {
                return Err(Error::Invalid(format!("expected START:END, such as -1:1, not {text}")));
            };
            let (start, end) = (number(start)?, number(end)?);
            require!(start < end, "{text} is empty: its start must be below its end");
            Ok(start..end)
        })
    }

    fn initial(&self, stream: Option<Stream>) -> Result<Initial> {
        require!(self.has_one_of(&["initial", "random"])?, "a law needs data: --initial, or --random in a data set");
        let (parts, domain) = (&self.statement.parts, self.domain()?);
        let needed = |what: &str| {
            domain.clone().ok_or_else(|| Error::Invalid(format!("{what} needs a --domain, such as --domain -1:1")))
        };
        let data = match (parts.get("initial"), parts.get("random")) {
            (Some(Part::Table(cells)), _) if cells.len() == 1 => {
                Initial::of_columns(cells, Some(needed("a single column")?))
            }
            (Some(Part::Table(columns)), _) => Initial::of_columns(columns, domain),
            (Some(Part::Function(data)), _) => Initial::vectorized(needed("a function")?, data),
            (Some(Part::Text(text)), _) => {
                let domain = needed("a formula")?;
                about("initial", self.bound(text).and_then(|text| Initial::formula(&text, domain)))?
            }
            (_, Some(Part::Text(text))) => about("random", self.drawn(text, &needed("random data")?, stream))?,
            _ => unreachable!("--random takes no table"),
        };
        Ok(if self.statement.is_periodic { data.periodic() } else { data })
    }

    fn drawn(&self, text: &str, domain: &Range<f64>, stream: Option<Stream>) -> Result<Initial> {
        let mut stream =
            stream.ok_or_else(|| Error::Invalid("only the samples of a data set have random data".into()))?;
        let family = Family::parse(text)?;
        let settings = family.settings.iter().map(|text| number(&self.bound(text)?)).collect::<Result<Vec<_>>>()?;
        family.draw(&settings, domain, &mut stream)
    }

    /// Adds all that is neither flux nor data.
    fn completed(&self, mut problem: Problem) -> Result<Problem> {
        if let Some(source) =
            self.function("source", Source::formula, |c| Source::over_time(&c[0], &c[1]), Source::vectorized)?
        {
            problem = problem.with_source(source)?;
        }
        if let Some(storage) =
            self.function("storage", Storage::formula, |c| Storage::table(&c[0], &c[1]), Storage::vectorized)?
        {
            problem = problem.with_storage(storage)?;
        }
        if let Some(viscosity) = self.text("viscosity", number)? {
            problem = problem.with_viscosity(viscosity)?;
        }
        self.has_one_of(&["left", "left-flux"]).and(self.has_one_of(&["right", "right-flux"]))?;
        let samples = |columns: Columns| Boundary::samples(&columns[0], &columns[1]);
        type Adder = fn(&Problem, Boundary) -> Result<Problem>;
        let ends: [(&str, Adder); 4] = [
            ("left", Problem::with_left),
            ("right", Problem::with_right),
            ("left-flux", Problem::with_left_flux),
            ("right-flux", Problem::with_right_flux),
        ];
        for (option, add) in ends {
            if let Some(boundary) = self.function(option, Boundary::formula, samples, Boundary::vectorized)? {
                problem = add(&problem, boundary)?;
            }
        }
        for (place, cap) in &self.statement.gates {
            let option = if matches!(cap, Part::Table(_)) { "gate-table" } else { "gate" };
            let place = about(option, self.bound(place).and_then(|place| number(&place)))?;
            problem =
                problem.with_gate(place, self.part(option, cap, Boundary::formula, samples, Boundary::vectorized)?)?;
        }
        Ok(self.text("tolerance", number)?.map_or(problem.clone(), |tolerance| problem.with_tolerance(tolerance)))
    }
}
