//! The solver against a search of every possible choice, on seeded random graphs.

use super::*;
use fastrand::Rng;

const SEEDS: u64 = 1500;
const VERSIONS: [&str; 7] = [
    "0.1.0",
    "0.2.0",
    "1.0.0",
    "1.1.0-rc.1",
    "1.1.0",
    "1.2.3",
    "2.0.0",
];
const REQUIREMENTS: [&str; 10] = [
    "*",
    "*",
    ">=0.2",
    "1",
    "1",
    "0.1",
    "~1.1",
    "=1.0.0",
    "<1.2",
    "1.1.0-rc.1",
];

struct Universe {
    packages: BTreeMap<Key, Rc<[Candidate]>>,
    roots: Vec<Need>,
}

impl Catalog for Universe {
    fn candidates(&self, key: &Key) -> Result<Rc<[Candidate]>> {
        Ok(self.packages[key].clone())
    }

    fn missing(&self, key: &Key) -> Diagnostic {
        Diagnostic::error("E0701", format!("no {key}"))
    }
}

impl Universe {
    /// Its packages may depend on each other in a ring, or on themselves.
    fn random(random: &mut Rng) -> Universe {
        let keys: Vec<_> = (0..random.usize(2..6))
            .map(|n| Key::fixed(&format!("p{n}")))
            .collect();
        let needs = |random: &mut Rng, fewest: usize| -> Vec<Need> {
            let count = random.usize(fewest..3);
            let need = |_| Need {
                key: random.choice(&keys).unwrap().clone(),
                requirement: random.choice(REQUIREMENTS).unwrap().parse().ok(),
                at: None,
            };
            (0..count).map(need).collect()
        };
        let mut packages = BTreeMap::new();
        for key in &keys {
            let mut candidates = Vec::new();
            for version in VERSIONS {
                if random.u8(..5) < 3 {
                    candidates.push(Candidate {
                        version: version.parse().unwrap(),
                        needs: needs(random, 0),
                        standing: if random.u8(..8) == 0 {
                            Standing::Yanked
                        } else {
                            Standing::Available
                        },
                    });
                }
            }
            packages.insert(key.clone(), candidates.into());
        }
        Universe {
            packages,
            roots: needs(random, 1),
        }
    }

    fn random_lock(&self, random: &mut Rng) -> Versions {
        let entries = self.packages.iter().filter_map(|(key, candidates)| {
            let candidate = random
                .choice(candidates.iter())
                .filter(|_| random.u8(..4) > 0)?;
            Some((key.name.clone(), candidate.version.clone()))
        });
        entries.collect()
    }

    /// Every valid choice that has nothing but what the roots lead to.
    fn all_solutions(&self, locked: &Versions) -> Vec<Versions> {
        let mut found = Vec::new();
        self.extend(
            Versions::new(),
            self.roots.iter().collect(),
            locked,
            &mut found,
        );
        found
    }

    fn extend<'u>(
        &'u self,
        chosen: Versions,
        mut open: Vec<&'u Need>,
        locked: &Versions,
        found: &mut Vec<Versions>,
    ) {
        let Some(need) = open.pop() else {
            return found.push(chosen);
        };
        let (name, requirement) = (&need.key.name, need.requirement.as_ref().unwrap());
        if let Some(version) = chosen.get(name) {
            if requirement.matches(version) {
                self.extend(chosen, open, locked, found);
            }
            return;
        }
        for Candidate {
            version,
            needs,
            standing,
        } in self.packages[&need.key].iter()
        {
            if requirement.matches(version)
                && (*standing == Standing::Available || locked.get(name) == Some(version))
            {
                let mut chosen = chosen.clone();
                chosen.insert(name.clone(), version.clone());
                self.extend(
                    chosen,
                    open.iter().copied().chain(needs).collect(),
                    locked,
                    found,
                );
            }
        }
    }
}

fn moved<'l>(locked: &'l Versions, solution: &Versions) -> BTreeSet<&'l String> {
    let differs = |(name, version): &(&String, &Version)| {
        solution.get(*name).is_some_and(|now| now != *version)
    };
    locked
        .iter()
        .filter(differs)
        .map(|(name, _)| name)
        .collect()
}

#[test]
fn a_solution_is_found_exactly_when_there_is_one() {
    let mut solvable = 0;
    for seed in 0..SEEDS {
        let universe = Universe::random(&mut Rng::with_seed(seed));
        let all = universe.all_solutions(&Versions::new());
        match solve(&universe, &universe.roots, &Wishes::default()) {
            Err(errors) => assert!(all.is_empty(), "seed {seed}: {errors:?}"),
            Ok(solution) => {
                let solution = by_name(&solution);
                assert!(all.contains(&solution), "seed {seed}: {solution:?}");
                let newer = |other: &Versions| {
                    other.keys().eq(solution.keys())
                        && other != &solution
                        && other.iter().all(|(name, v)| *v >= solution[name])
                };
                assert!(
                    !all.iter().any(newer),
                    "seed {seed}: {solution:?} could be newer"
                );
                solvable += 1;
            }
        }
    }
    assert!((SEEDS / 4..SEEDS * 3 / 4).contains(&solvable), "{solvable}");
}

#[test]
fn no_lock_moves_unless_it_must() {
    let mut partly_kept = 0;
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let universe = Universe::random(&mut random);
        let wishes = Wishes {
            locked: universe.random_lock(&mut random),
            ..Wishes::default()
        };
        let all = universe.all_solutions(&wishes.locked);
        let Ok(solution) = solve(&universe, &universe.roots, &wishes) else {
            assert!(all.is_empty(), "seed {seed}");
            continue;
        };
        let solution = by_name(&solution);
        assert!(all.contains(&solution), "seed {seed}");
        let ours = moved(&wishes.locked, &solution);
        let fewer = |other: &&Versions| {
            let theirs = moved(&wishes.locked, other);
            theirs.is_subset(&ours) && theirs != ours
        };
        assert_eq!(all.iter().find(fewer), None, "seed {seed}: {solution:?}");
        partly_kept += usize::from(!ours.is_empty() && ours.len() < solution.len());
    }
    assert!(partly_kept > 50, "{partly_kept}");
}
