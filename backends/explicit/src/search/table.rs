//! The set of states seen so far, shared by all threads.
//!
//! States are stored whole, in the order of their ids. An open-addressed table of 32-bit slots
//! finds them: a slot has an id in its low bits and as much of the hash as fits above it. The hash
//! only saves comparisons; two states are the same only if all their words are.
#![allow(
    unsafe_code,
    reason = "the table lives in mapped memory, and is probed with prefetches"
)]

use memmap2::MmapMut;
use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

/// A thread takes this many ids at a time.
pub(super) const CHUNK: u32 = 256;
/// A probe starts at a multiple of this, so its first slots share a cache line.
const BUCKET: usize = 8;
const FIRST_BITS: u32 = 11;
const MOST_BITS: u32 = 32;
/// Huge pages make random probes much faster, but would make a small search slow to start.
const HUGE_FROM_BYTES: usize = 4 << 20;

pub(crate) struct Table {
    width: usize,
    bits: u32,
    slots: Region,
    states: Region,
    reserved: AtomicU64,
}

/// The table for as long as it does not grow. `W` is the width, or 0 if that is not fixed.
#[derive(Clone, Copy)]
pub(super) struct View<'a, const W: usize> {
    width: usize,
    bits: u32,
    slots: &'a [AtomicU32],
    states: &'a [AtomicU64],
}

impl Table {
    pub(super) fn new(width: usize) -> io::Result<Table> {
        let states = Region::new(capacity(FIRST_BITS) as usize * width * 8)?;
        Ok(Table {
            width,
            bits: FIRST_BITS,
            slots: Region::new(4 << FIRST_BITS)?,
            states,
            reserved: AtomicU64::new(0),
        })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Every id is below this. A few below it belong to no state.
    pub fn id_bound(&self) -> usize {
        self.reserved.load(Relaxed) as usize
    }

    pub fn read(&self, id: u32, words: &mut [u64]) {
        self.view::<0>().read(id, words);
    }

    /// Ids that are this thread's to give; `None` if the table must grow first.
    pub(super) fn reserve(&self) -> Option<Range<u32>> {
        let more = |reserved: u64| {
            Some(reserved + u64::from(CHUNK)).filter(|&end| end <= capacity(self.bits))
        };
        let start = self.reserved.fetch_update(Relaxed, Relaxed, more).ok()? as u32;
        Some(start..start + CHUNK)
    }

    /// The memory that growing takes at once; `None` if the table is as large as it can be.
    pub(super) fn growth(&self) -> Option<u64> {
        (self.bits < MOST_BITS).then(|| (4 << self.next_bits()) - (4 << self.bits))
    }

    /// Leaves the slots empty, for [`View::restore`] to fill. They are rebuilt from the states, so
    /// the old and the new never take memory together.
    pub(super) fn grow(&mut self) -> io::Result<()> {
        let bits = self.next_bits();
        let slots = Region::new(4 << bits)?;
        self.states.grow(
            capacity(bits) as usize * self.width * 8,
            self.id_bound() * self.width * 8,
        )?;
        (self.slots, self.bits) = (slots, bits);
        Ok(())
    }

    /// Frees what only the search needs. States can still be read.
    pub(super) fn close(&mut self) {
        if let Ok(empty) = Region::new(4) {
            self.slots = empty;
        }
    }

    pub(super) fn view<const W: usize>(&self) -> View<'_, W> {
        View {
            width: self.width,
            bits: self.bits,
            slots: self.slots.as_atomics(),
            states: self.states.as_atomics(),
        }
    }

    fn next_bits(&self) -> u32 {
        self.bits + if self.bits < 23 { 2 } else { 1 }
    }
}

fn capacity(bits: u32) -> u64 {
    (1 << bits) / 10 * 7
}

impl<const W: usize> View<'_, W> {
    #[inline(always)]
    pub fn width(&self) -> usize {
        if W == 0 { self.width } else { W }
    }

    #[inline(always)]
    pub fn hash(&self, state: &[u64]) -> u64 {
        let fold = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let words = state[..self.width()].iter();
        let mixed = words.fold(0x243f_6a88_85a3_08d3, |hash, word| {
            fold(hash ^ word, 0x9e37_79b9_7f4a_7c15)
        });
        fold(mixed, 0xd6e8_feb8_6659_fd93)
    }

    #[inline(always)]
    pub fn read(&self, id: u32, words: &mut [u64]) {
        words
            .iter_mut()
            .zip(self.stored(id))
            .for_each(|(word, stored)| *word = stored.load(Relaxed));
    }

    /// Whether the state with this id is this one. It has no branch.
    #[inline(always)]
    fn is_state(&self, id: u32, state: &[u64]) -> bool {
        let words = self.stored(id).iter().zip(state);
        words.fold(0, |differences, (stored, word)| {
            differences | (stored.load(Relaxed) ^ word)
        }) == 0
    }

    #[inline(always)]
    pub fn prefetch_slot(&self, hash: u64) {
        prefetch(self.slots.as_ptr().wrapping_add(self.home(hash)));
    }

    /// Where the probe for a hash first meets a state to compare with or an empty slot, or else
    /// leaves its bucket. That state is prefetched. It has no branch, as none could be predicted.
    #[inline(always)]
    pub fn approach(&self, hash: u64) -> u32 {
        let (home, tag) = (self.home(hash), self.tag(hash));
        let bucket: &[AtomicU32; BUCKET] = self.slots[home..][..BUCKET]
            .try_into()
            .expect("it has that length");
        let at = first_stop(bucket, tag, !self.id_mask()).min(BUCKET - 1);
        let id = (bucket[at].load(Relaxed) & self.id_mask()).saturating_sub(1);
        prefetch(
            self.states
                .as_ptr()
                .wrapping_add(id as usize * self.width()),
        );
        (home + at) as u32
    }

    /// The id of a state, which is `spare` if it is new. `from` is what `approach` gave, and
    /// `spare` is an id of this thread's that no state has.
    #[inline(always)]
    pub fn insert(&self, state: &[u64], hash: u64, from: u32, spare: u32) -> u32 {
        let (mut at, tag, state) = (from as usize, self.tag(hash), &state[..self.width()]);
        loop {
            let mut slot = self.slots[at].load(Acquire);
            if slot == 0 {
                self.stored(spare)
                    .iter()
                    .zip(state)
                    .for_each(|(stored, word)| stored.store(*word, Relaxed));
                match self.slots[at].compare_exchange(0, tag | (spare + 1), Release, Acquire) {
                    Ok(_) => return spare,
                    Err(taken) => slot = taken,
                }
            }
            if slot & !self.id_mask() == tag {
                let id = (slot & self.id_mask()) - 1;
                if self.is_state(id, state) {
                    return id;
                }
            }
            at = (at + 1) & self.id_mask() as usize;
        }
    }

    /// Gives stored states their slots again.
    pub fn restore(&self, ids: Range<u32>) {
        let mut state = vec![0; self.width()];
        let mut hashes = [0; CHUNK as usize];
        for (id, hash) in ids.clone().zip(&mut hashes) {
            self.read(id, &mut state);
            *hash = self.hash(&state);
            self.prefetch_slot(*hash);
        }
        for (id, hash) in ids.zip(hashes) {
            let (mut at, slot) = (self.home(hash), self.tag(hash) | (id + 1));
            while self.slots[at]
                .compare_exchange(0, slot, Relaxed, Relaxed)
                .is_err()
            {
                at = (at + 1) & self.id_mask() as usize;
            }
        }
    }

    #[inline(always)]
    fn stored(&self, id: u32) -> &[AtomicU64] {
        &self.states[id as usize * self.width()..][..self.width()]
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.bits)) as usize & !(BUCKET - 1)
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        hash as u32 & !self.id_mask()
    }

    #[inline(always)]
    fn id_mask(&self) -> u32 {
        ((1u64 << self.bits) - 1) as u32
    }
}

/// The first slot that is empty or has this tag; `BUCKET` if there is none.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn first_stop(bucket: &[AtomicU32; BUCKET], tag: u32, tag_mask: u32) -> usize {
    use std::arch::x86_64::*;
    // SAFETY: every x86-64 has SSE2. The bucket is 32 readable bytes, and the machine loads each
    // aligned slot in them whole, so the assembly does what eight relaxed loads would.
    unsafe {
        let (low, high): (__m128i, __m128i);
        std::arch::asm!(
            "movdqu {low}, [{bucket}]",
            "movdqu {high}, [{bucket} + 16]",
            bucket = in(reg) bucket,
            low = out(xmm_reg) low,
            high = out(xmm_reg) high,
            options(nostack, preserves_flags, readonly),
        );
        let stops = |slots: __m128i| {
            let tags = _mm_and_si128(slots, _mm_set1_epi32(tag_mask as i32));
            _mm_or_si128(
                _mm_cmpeq_epi32(tags, _mm_set1_epi32(tag as i32)),
                _mm_cmpeq_epi32(slots, _mm_setzero_si128()),
            )
        };
        (_mm_movemask_epi8(_mm_packs_epi32(stops(low), stops(high))) | 1 << 16).trailing_zeros()
            as usize
            / 2
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn first_stop(bucket: &[AtomicU32; BUCKET], tag: u32, tag_mask: u32) -> usize {
    let stops = bucket
        .iter()
        .map(|slot| slot.load(Relaxed))
        .map(|slot| (slot == 0) | (slot & tag_mask == tag));
    (0..)
        .zip(stops)
        .fold(1 << BUCKET, |bits: u32, (at, stops)| {
            bits | u32::from(stops) << at
        })
        .trailing_zeros() as usize
}

#[inline(always)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint. It reads nothing that the program can see, and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, preserves_flags, readonly));
    }
    let _ = address;
}

/// Zeroed memory that takes room only where it is touched.
struct Region(MmapMut);

/// An atomic integer: any bits are a value, and it may be written through a shared reference.
trait Atomic {}
impl Atomic for AtomicU32 {}
impl Atomic for AtomicU64 {}

impl Region {
    fn new(bytes: usize) -> io::Result<Region> {
        let region = Region(
            memmap2::MmapOptions::new()
                .len(bytes)
                .no_reserve_swap()
                .map_anon()?,
        );
        region.ask_for_huge_pages();
        Ok(region)
    }

    /// Keeps the first `used` bytes.
    fn grow(&mut self, bytes: usize, used: usize) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        // SAFETY: the mapping is anonymous, so all of its new length is backed, and `&mut self`
        // shows that nothing points into it while it moves.
        if unsafe {
            self.0
                .remap(bytes, memmap2::RemapOptions::new().may_move(true))
        }
        .is_ok()
        {
            self.ask_for_huge_pages();
            return Ok(());
        }
        let mut larger = Region::new(bytes)?;
        larger.0[..used].copy_from_slice(&self.0[..used]);
        *self = larger;
        Ok(())
    }

    fn ask_for_huge_pages(&self) {
        if self.0.len() >= HUGE_FROM_BYTES {
            // Only advice: a system without them works all the same.
            #[cfg(target_os = "linux")]
            let _ = self.0.advise(memmap2::Advice::HugePage);
        }
    }

    fn as_atomics<T: Atomic>(&self) -> &[T] {
        // SAFETY: the mapping is writable, page-aligned and initialised, and lives as long as the
        // borrow. While it is shared it is reached only through these atomics, of one type.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() / size_of::<T>()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_with_one_hash_stay_apart() {
        let table = Table::new(2).unwrap();
        let view = table.view::<2>();
        let insert =
            |state: [u64; 2], spare| view.insert(&state, u64::MAX, view.approach(u64::MAX), spare);
        assert_eq!(
            [
                insert([1, 2], 0),
                insert([1, 3], 1),
                insert([1, 2], 2),
                insert([1, 3], 2)
            ],
            [0, 1, 0, 1]
        );
    }
}
