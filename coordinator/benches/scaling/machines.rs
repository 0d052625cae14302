//! Simulated hardware: links, processors, disks and a store, each of which serves one user at a time.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Scenario;

/// The users of a resource take turns of this many simulated seconds.
const TURN: f64 = 0.25;

pub struct World {
    pub scenario: Scenario,
    /// The core-seconds for a unit of work.
    pub pace: f64,
    pub store: Resource,
    pub nodes: Vec<Machine>,
}

#[derive(Default)]
pub struct Machine {
    pub sending: Resource,
    pub receiving: Resource,
    pub cores: Resource,
    pub disk: Resource,
}

#[derive(Default)]
pub struct Resource(Mutex<Bookings>);

#[derive(Default)]
struct Bookings {
    until: Option<Instant>,
    /// Simulated.
    seconds: f64,
}

/// What one step of a task or an errand takes, all at once.
#[derive(Default)]
pub struct Step {
    pub work: f64,
    /// The most that the work can use.
    pub threads: usize,
    pub from_store: f64,
    pub to_store: f64,
    /// Read or written.
    pub on_disk: f64,
}

impl World {
    pub fn new(scenario: Scenario, pace: f64) -> Self {
        let nodes = (0..scenario.nodes).map(|_| Machine::default()).collect();
        Self { scenario, pace, store: Resource::default(), nodes }
    }

    /// Waits until a `machine` has done a step.
    pub async fn spend(&self, machine: &Machine, step: Step) {
        let (Scenario { cores, link, store, disk, .. }, core_seconds) =
            (self.scenario, step.work * self.pace);
        self.flow(&[
            (&machine.cores, core_seconds / cores as f64),
            (&Resource::default(), core_seconds / step.threads.max(1) as f64),
            (&machine.receiving, step.from_store / link),
            (&machine.sending, step.to_store / link),
            (&machine.disk, step.on_disk / disk),
            (&self.store, (step.from_store + step.to_store) / store),
        ])
        .await;
    }

    /// Waits until each resource has given its simulated seconds. They work side by side, as in a stream.
    async fn flow(&self, needs: &[(&Resource, f64)]) {
        let turns = needs.iter().map(|(_, seconds)| (seconds / TURN).ceil()).fold(1.0, f64::max);
        // A turn starts when the last one ended, so that late wake-ups do not add up.
        let mut start = Instant::now();
        for _ in 0..turns as u64 {
            let book = |&(Resource(bookings), seconds): &(&Resource, f64)| {
                let mut bookings = bookings.lock().unwrap();
                let real = Duration::from_secs_f64(seconds / turns / self.scenario.speed);
                let end = bookings.until.unwrap_or(start).max(start) + real;
                *bookings =
                    Bookings { until: Some(end), seconds: bookings.seconds + seconds / turns };
                end
            };
            start = needs.iter().filter(|need| need.1 > 0.0).map(book).max().unwrap_or(start);
            tokio::time::sleep_until(start.into()).await;
        }
    }

    /// The job's time, and the share of it for which each kind of resource was busy.
    pub fn report(&self, seconds: f64) {
        let load = |resource: &Resource| resource.0.lock().unwrap().seconds / seconds;
        let mean = |of: fn(&Machine) -> &Resource| {
            self.nodes.iter().map(of).map(load).sum::<f64>() / self.nodes.len() as f64
        };
        println!("seconds {seconds:.0}");
        println!("cores {:.2}", mean(|machine| &machine.cores));
        println!("links {:.2}", mean(|machine| &machine.sending));
        println!("disks {:.2}", mean(|machine| &machine.disk));
        println!("store {:.2}", load(&self.store));
        println!("store_bytes {:e}", load(&self.store) * seconds * self.scenario.store);
    }
}
