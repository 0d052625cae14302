//! Wrong, malformed and damaged blocks. None gets into a formula.

use std::fs;

use circum_proto::{Attempt, FailRequest, chunks};
use tonic::Code;

use crate::cluster::*;
use crate::puppet::Puppet;
use crate::support::assert_refused;

#[test]
fn wrong_numbers_with_a_right_checksum_are_traced_to_their_worker() {
    // The heptagon's first prime has four samples and a solve. The liar does one of the five.
    for turn in [0, 2, 4] {
        let cluster = Cluster::new();
        let coordinator = cluster.coordinator("--lease 600");
        coordinator.run("submit 7 --route direct");
        let (liar, honest) =
            (Puppet::new(&coordinator.grpc, "liar"), Puppet::new(&coordinator.grpc, "honest"));
        (0..turn).for_each(|_| honest.finish(&honest.claim()).unwrap());
        let mut held = liar.claim();
        held.falsify();
        liar.finish(&held).unwrap();

        let _worker = coordinator.worker("--name real");
        coordinator.assert_yields(1, 7);
        let status = coordinator.status();
        let set_aside: Vec<_> = status["workers"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|worker| worker["state"] == "set aside")
            .collect();
        assert_eq!(set_aside.iter().map(|worker| &worker["name"]).collect::<Vec<_>>(), ["liar"]);
        assert_eq!(
            set_aside[0]["set_aside"],
            format!("block {} of job 1 has wrong numbers", held.task)
        );
        assert_eq!(status["errors"][0]["worker"], "liar");
        // Only the wrong block and what was made from it are done twice.
        let redone = cluster.count("attempts WHERE worker_id IS NOT NULL")
            - cluster.count("tasks WHERE kind = 'compute'");
        assert_eq!(redone, if turn == 4 { 1 } else { 2 });

        coordinator.run("submit 8 --route direct");
        assert!(liar.try_claim().unwrap().is_none());
    }
}

#[test]
fn a_job_fails_if_every_worker_is_wrong() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5");
    for round in 1..=3 {
        let liar = Puppet::new(&coordinator.grpc, "liar");
        for is_sample in [true, false] {
            let mut held = liar.claim();
            if is_sample {
                held.falsify();
            }
            liar.finish(&held).unwrap();
        }
        crate::eventually("it is caught", || {
            cluster.count("workers WHERE set_aside IS NOT NULL") == round
        });
    }
    assert_refused(coordinator.client("fetch 1 --wait"), 1, &["failed 3 times", "wrong numbers"]);
    assert_eq!(cluster.count("coefficients"), 0);
}

#[test]
fn truncated_oversized_foreign_and_duplicate_uploads_do_no_harm() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let (mut held, other) = (puppet.claim(), puppet.claim());
    let right = held.bytes();
    let mut flipped = right.clone();
    flipped[right.len() / 2] ^= 1;
    let cases = [
        (right[..right.len() - 1].to_vec(), "is truncated"),
        (right[..10].to_vec(), "is truncated"),
        ([&right[..], &[0]].concat(), "is longer than"),
        ([&right[..], &vec![0; 64 << 20]].concat(), "is longer than"),
        (flipped, "checksum"),
    ];
    for (bytes, message) in cases {
        let refusal = puppet.upload(&held, bytes).unwrap_err();
        assert!(
            refusal.code() == Code::InvalidArgument && refusal.message().contains(message),
            "{refusal}"
        );
    }
    assert_eq!(puppet.upload(&held, other.bytes()).unwrap_err().code(), Code::InvalidArgument);
    assert_eq!(puppet.upload(&held, vec![]).unwrap_err().code(), Code::InvalidArgument);
    let whole = || chunks(right.clone().into()).collect::<Vec<_>>();
    let mut garbled = whole();
    garbled[0].checksum ^= 1;
    assert!(
        puppet
            .send(held.attempt.clone(), garbled)
            .unwrap_err()
            .message()
            .contains("damaged on the way")
    );
    let borrowed_token =
        Attempt { token: other.attempt.clone().unwrap().token, ..held.attempt.clone().unwrap() };
    assert_eq!(puppet.send(Some(borrowed_token), whole()).unwrap_err().code(), Code::Aborted);
    assert_eq!((cluster.count("tasks WHERE state = 'done'"), cluster.blocks().len()), (0, 0));

    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(|| puppet.finish(&held).unwrap()))
    });
    held.falsify();
    puppet.finish(&held).unwrap();
    assert_eq!(
        cluster.blocks().iter().map(|path| fs::read(path).unwrap() == right).collect::<Vec<_>>(),
        [true]
    );

    puppet.finish(&other).unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
}

#[test]
fn blocks_that_rot_or_vanish_in_the_store_are_made_again() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    (0..5).for_each(|_| puppet.finish(&puppet.claim()).unwrap());
    crate::eventually("only the first prime's residues are left", || cluster.blocks().len() == 1);
    let second_prime: Vec<_> = (0..4).map(|_| puppet.claim()).collect();
    second_prime.iter().for_each(|held| puppet.finish(held).unwrap());

    let mut blocks = cluster.blocks();
    blocks.sort();
    let harms: [fn(&mut Vec<u8>); 3] =
        // Only the middle of the first prime's residues is still needed.
[|bytes| bytes[720_000] ^= 1, |bytes| bytes[5000] ^= 1, Vec::clear];
    for (path, harm) in blocks.iter().zip(harms) {
        let mut bytes = fs::read(path).unwrap();
        harm(&mut bytes);
        fs::write(path, bytes).unwrap();
    }
    fs::remove_file(&blocks[4]).unwrap();
    // A link to itself fails every read, as a bad sector would.
    fs::remove_file(&blocks[3]).unwrap();
    std::os::unix::fs::symlink(&blocks[3], &blocks[3]).unwrap();

    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
    assert_eq!(
        (
            cluster.count("tasks WHERE failures = 1"),
            cluster.count("workers WHERE set_aside IS NOT NULL")
        ),
        (5, 0)
    );
}

#[test]
fn a_workers_word_that_a_block_is_unreadable_is_checked() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 5");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    let sample = puppet.claim();
    puppet.finish(&sample).unwrap();
    let request = FailRequest {
        attempt: puppet.claim().attempt,
        cause: "its input is damaged".into(),
        unreadable: Some(sample.task.into()),
    };
    crate::block_on(puppet.client.clone().fail(request)).unwrap();
    assert_eq!(cluster.count("tasks WHERE state = 'done' AND failures = 0"), 1);
    assert_eq!(
        cluster.count("events WHERE worker = 'puppet' AND message ~ 'store has it whole'"),
        1
    );
}

#[test]
fn a_block_is_whole_wherever_its_chunks_end() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    cluster.forbid_backups();
    coordinator.run("submit 7 --route direct");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    for last_chunk in [0, 1, 6, 7] {
        let held = puppet.claim();
        let (mut bytes, len) = (held.bytes(), held.bytes().len());
        let pieces = [bytes.drain(..len - last_chunk).collect(), bytes];
        puppet
            .send(held.attempt, pieces.into_iter().flat_map(|piece| chunks(piece.into())).collect())
            .unwrap();
    }
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 7);
    cluster.assert_nothing_was_repeated();
}
