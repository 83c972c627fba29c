#define SWAP(i, j) top = size[i]; size[i] = size[j]; size[j] = top; top = 0
byte size[10] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 };
byte top;

active proctype cook() {
  do
  :: d_step { SWAP(0, 1) }
  :: d_step { SWAP(0, 2) }
  :: d_step { SWAP(0, 3); SWAP(1, 2) }
  :: d_step { SWAP(0, 4); SWAP(1, 3) }
  :: d_step { SWAP(0, 5); SWAP(1, 4); SWAP(2, 3) }
  :: d_step { SWAP(0, 6); SWAP(1, 5); SWAP(2, 4) }
  :: d_step { SWAP(0, 7); SWAP(1, 6); SWAP(2, 5); SWAP(3, 4) }
  :: d_step { SWAP(0, 8); SWAP(1, 7); SWAP(2, 6); SWAP(3, 5) }
  :: d_step { SWAP(0, 9); SWAP(1, 8); SWAP(2, 7); SWAP(3, 6); SWAP(4, 5) }
  od
}
