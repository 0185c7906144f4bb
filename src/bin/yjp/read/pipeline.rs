//! Reads inputs, spreads their batches over threads, and gives the printer the results in order.

use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::sync::{Arc, Mutex};

use yaml_jsonpath::Batch;

use super::findings::Event;
use super::printer::{Printer, Totals};
use super::search::Search;
use crate::args::Files;
use crate::inputs::{BATCH_BYTES, Input, Inputs, thread_pool};
use crate::report::Problem;

/// How many events of one batch may wait for the printer.
const WAITING_EVENTS: usize = 8;

/// What reading yields. `B` is a batch, or the promise of its events.
enum Reading<B> {
    Batch(Arc<Input>, B),
    Failure(Event),
    End(Option<Arc<Input>>),
}

type Readings = Box<dyn Iterator<Item = Reading<Batch>> + Send>;

/// The inputs, which the workers take turns to read.
struct Source {
    readings: Readings,
    /// Tells the printer what has been read, in order.
    sender: SyncSender<Reading<Receiver<Event>>>,
}

/// A batch to search, and where its events go.
struct Job {
    input: Arc<Input>,
    batch: Batch,
    sender: SyncSender<Event>,
}

impl Source {
    /// Reads up to the next batch. There is none once the inputs have ended or the printer has gone.
    fn next_job(&mut self) -> Option<Job> {
        loop {
            match self.readings.next()? {
                Reading::Batch(input, batch) => {
                    let (sender, events) = sync_channel(WAITING_EVENTS);
                    self.sender.send(Reading::Batch(Arc::clone(&input), events)).ok()?;
                    return Some(Job { input, batch, sender });
                }
                Reading::Failure(event) => self.sender.send(Reading::Failure(event)).ok()?,
                Reading::End(input) => self.sender.send(Reading::End(input)).ok()?,
            }
        }
    }
}

pub fn run(
    files: &Files,
    inputs: Inputs,
    search: &Arc<Search>,
    mut printer: Printer,
) -> Result<Totals, Problem> {
    let Some(pool) = thread_pool(files, &inputs) else {
        for step in readings(inputs, files.clone(), Arc::clone(search)) {
            take(step, &mut printer, |input, batch, printer| {
                search.run(input, &batch, &mut |event| printer.take(event))
            });
            if !printer.flush() {
                break;
            }
        }
        return printer.finish();
    };
    // The bounded queues keep the workers from running far ahead of the printer.
    let (sender, steps) = sync_channel(pool.current_num_threads() * 4);
    let source = Mutex::new(Source { readings: readings(inputs, files.clone(), Arc::clone(search)), sender });
    let search = Arc::clone(search);
    // The workers are not waited for: if the output closes, one may be stuck on a pipe that says nothing.
    pool.spawn_broadcast(move |_| {
        // Each reads its own batches, which so stay in the cache of its core.
        let next_job = || source.lock().ok()?.next_job();
        while let Some(Job { input, batch, sender }) = next_job() {
            search.run(&input, &batch, &mut |event| sender.send(event).is_ok());
        }
    });
    while let Some(step) = receive(&steps, &mut printer) {
        take(
            step,
            &mut printer,
            |_, events, printer| while receive(&events, printer).is_some_and(|event| printer.take(event)) {},
        );
    }
    printer.finish()
}

/// The next message. Output is flushed ahead of any wait, so that a slow input's results show at once.
fn receive<T>(receiver: &Receiver<T>, printer: &mut Printer) -> Option<T> {
    match receiver.try_recv() {
        Ok(message) => printer.is_open().then_some(message),
        Err(TryRecvError::Empty) => printer.flush().then(|| receiver.recv().ok())?,
        Err(TryRecvError::Disconnected) => None,
    }
}

fn take<B>(step: Reading<B>, printer: &mut Printer, work: impl FnOnce(&Input, B, &mut Printer)) {
    match step {
        Reading::Batch(input, batch) => work(&input, batch, printer),
        Reading::Failure(event) => drop(printer.take(event)),
        Reading::End(input) => printer.end_input(input.as_deref()),
    }
}

/// An input is opened only when its turn comes.
fn readings(inputs: Inputs, files: Files, search: Arc<Search>) -> Readings {
    Box::new(inputs.list.into_iter().flat_map(move |input| {
        input.and_then(|input| read(input, &files, Arc::clone(&search))).unwrap_or_else(|problem| {
            let failure = Reading::Failure(Event::Abandoned { problem, is_error: true });
            Box::new([failure, Reading::End(None)].into_iter())
        })
    }))
}

fn read(input: Input, files: &Files, search: Arc<Search>) -> Result<Readings, Problem> {
    let mut reader = input.reader(files)?;
    let min_bytes = match input.size() {
        _ if search.scope.slurps() || search.skips_invalid => usize::MAX,
        Some(_) => BATCH_BYTES,
        None => 0,
    };
    let input = Arc::new(input);
    let end = Reading::End(Some(Arc::clone(&input)));
    let batches = std::iter::from_fn(move || reader.next_batch(min_bytes).transpose());
    let steps = batches.map(move |batch| match batch {
        Ok(batch) => Reading::Batch(Arc::clone(&input), batch),
        Err(error) => Reading::Failure(search.invalid(&error, &input)),
    });
    Ok(Box::new(steps.chain([end])))
}
