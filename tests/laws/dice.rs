//! Choices drawn from bytes, so that proptest can shrink them and a fuzzer can steer them.

pub struct Dice<'b>(pub &'b [u8]);

impl Dice<'_> {
    /// A number below `sides`. When the bytes run out it is 0, which ends every generator.
    pub fn roll(&mut self, sides: usize) -> usize {
        let (first, rest) = self.0.split_first().unwrap_or((&0, &[]));
        self.0 = rest;
        usize::from(*first) % sides
    }

    pub fn one_in(&mut self, sides: usize) -> bool {
        self.roll(sides) == sides - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.roll(options.len())].clone()
    }
}
