//! Every kind of fault, in a seeded order. `SOAK_SEED` and `SOAK_FAULTS` vary and lengthen it.

use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::cluster::*;
use crate::puppet::Puppet;
use crate::support::formula;

#[derive(Clone, Copy, Debug)]
enum Fault {
    KillWorker,
    StopWorker,
    FreezeWorker,
    KillCoordinator,
    CrashDatabase,
    Lie,
    Garble,
}

#[test]
fn a_storm_of_faults_ends_in_the_right_formulas() {
    use Fault::*;
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut random = StdRng::seed_from_u64(setting("SOAK_SEED", 1));
    let kinds = [KillWorker, StopWorker, FreezeWorker, KillCoordinator, CrashDatabase, Lie, Garble];
    let mut faults: Vec<_> =
        kinds.into_iter().cycle().take(setting("SOAK_FAULTS", 21) as usize).collect();
    faults.shuffle(&mut random);

    let mut cluster = Cluster::on_private_server();
    let mut coordinators = vec![cluster.coordinator(""), cluster.coordinator("")];
    let both = format!("{},{}", coordinators[0].grpc, coordinators[1].grpc);
    let mut workers = [(); 2].map(|()| worker(&both, ""));
    let (mut jobs, mut frozen) = (Vec::new(), None);
    for (step, fault) in faults.into_iter().enumerate() {
        println!("step {step}: {fault:?}");
        // Fresh work, so that the fault has something to hit.
        let n = [7, 7, 8][random.random_range(0..3)];
        let mut submit = client(&format!("submit {n} --key {step} --coordinator {both}"));
        crate::eventually("the job is in", || submit.output().unwrap().status.success());
        jobs.push((crate::support::stdout(submit.assert()), n));
        sleep(Duration::from_millis(random.random_range(0..600)));

        let which = random.random_range(0..2);
        match fault {
            KillWorker => workers[which] = worker(&both, ""),
            StopWorker => {
                workers[which].signal(Signal::SIGCONT);
                workers[which].signal(Signal::SIGTERM);
                workers[which].exit_status();
                workers[which] = worker(&both, "");
            }
            FreezeWorker => {
                workers[which].signal(Signal::SIGSTOP);
                frozen
                    .replace(which)
                    .into_iter()
                    .for_each(|earlier| workers[earlier].signal(Signal::SIGCONT));
            }
            KillCoordinator => {
                let doomed = coordinators.swap_remove(which);
                coordinators.push(cluster.replace(doomed));
            }
            CrashDatabase => {
                cluster.postgres.as_mut().unwrap().halt();
                cluster.postgres.as_mut().unwrap().start().unwrap();
            }
            Lie | Garble => misbehave(&coordinators[which], fault),
        }
    }
    workers.iter().for_each(|worker| worker.signal(Signal::SIGCONT));
    for (id, n) in jobs {
        assert_yields(client(&format!("fetch {id} --wait --coordinator {both}")), formula(n));
    }
    assert_eq!(cluster.count("workers WHERE set_aside IS NOT NULL AND name <> 'Lie'"), 0);
    assert_eq!(cluster.count("tasks WHERE state <> 'done' OR waiting_on <> 0"), 0);
}

/// The puppet's own calls may fail in the storm. That is just one more fault.
fn misbehave(coordinator: &Coordinator, fault: Fault) {
    let puppet = Puppet::new(&coordinator.grpc, &format!("{fault:?}"));
    let Ok(Some(mut held)) = puppet.try_claim() else { return };
    if let Fault::Lie = fault {
        held.falsify();
    } else {
        let bytes = held.bytes();
        let _ = puppet.upload(&held, bytes[..bytes.len() / 2].into());
        let _ = puppet.upload(&held, bytes.repeat(2));
        let _ = puppet.finish(&held);
    }
    let _ = puppet.finish(&held);
}
