//! Simulated hardware: links, processors and a store, each of which serves one user at a time.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Scenario;

/// The users of a resource take turns of this many simulated seconds.
const TURN: f64 = 0.5;

pub struct World {
    pub scenario: Scenario,
    pub store: Resource,
    pub coordinators: Vec<Machine>,
    /// The seconds that all the nodes have computed, in cores.
    pub core_seconds: Mutex<f64>,
    pub last_fold_end: Mutex<Instant>,
}

#[derive(Default)]
pub struct Machine {
    pub sending: Resource,
    pub receiving: Resource,
    pub cores: Resource,
}

#[derive(Default)]
pub struct Resource(Mutex<Bookings>);

#[derive(Default)]
struct Bookings {
    until: Option<Instant>,
    /// Simulated.
    seconds: f64,
}

impl World {
    pub fn new(scenario: Scenario) -> Self {
        Self {
            scenario,
            store: Resource::default(),
            coordinators: (0..scenario.coordinators).map(|_| Machine::default()).collect(),
            core_seconds: Mutex::default(),
            last_fold_end: Mutex::new(Instant::now()),
        }
    }

    pub fn real(&self, seconds: f64) -> Duration {
        Duration::from_secs_f64(seconds / self.scenario.speed)
    }

    /// Waits until each resource has given its simulated seconds. They work side by side, as in a stream.
    pub async fn flow(&self, needs: &[(&Resource, f64)]) {
        let turns = needs.iter().map(|(_, seconds)| (seconds / TURN).ceil()).fold(1.0, f64::max);
        // A turn starts when the last one ended, so that late wake-ups do not add up.
        let mut start = Instant::now();
        for _ in 0..turns as u64 {
            let book = |&(Resource(bookings), seconds): &(&Resource, f64)| {
                let mut bookings = bookings.lock().unwrap();
                let end = bookings.until.unwrap_or(start).max(start) + self.real(seconds / turns);
                *bookings =
                    Bookings { until: Some(end), seconds: bookings.seconds + seconds / turns };
                end
            };
            start = needs.iter().map(book).max().unwrap();
            tokio::time::sleep_until(start.into()).await;
        }
    }

    /// Between the store and a node's `link`, through a random coordinator.
    pub async fn transfer(&self, link: &Resource, bytes: f64) {
        let Scenario { link: rate, store, byte_pace, cores, coordinators, .. } = self.scenario;
        let coordinator = &self.coordinators[rand::random_range(0..coordinators)];
        let share = bytes / self.scenario.machines_each;
        self.flow(&[
            (link, bytes / rate),
            (&coordinator.receiving, share / rate),
            (&coordinator.cores, share * byte_pace / cores as f64),
            (&coordinator.sending, share / rate),
            (&self.store, bytes / store),
        ])
        .await;
    }

    /// The job's time, and the share of it for which each kind of resource was busy.
    pub fn report(&self, started: Instant) {
        let Scenario { speed, nodes, cores, coordinators, .. } = self.scenario;
        let seconds = (*self.last_fold_end.lock().unwrap() - started).as_secs_f64() * speed;
        let load = |resource: &Resource| resource.0.lock().unwrap().seconds / seconds;
        let mean = |of: fn(&Machine) -> &Resource| {
            self.coordinators.iter().map(of).map(load).sum::<f64>() / coordinators as f64
        };
        println!("seconds {seconds:.0}");
        println!(
            "node_cores {:.2}",
            *self.core_seconds.lock().unwrap() / (nodes * cores) as f64 / seconds
        );
        println!("coordinator_links {:.2}", mean(|machine| &machine.receiving));
        println!("coordinator_cores {:.2}", mean(|machine| &machine.cores));
        println!("store {:.2}", load(&self.store));
    }
}
