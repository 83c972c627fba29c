#define TALK(a, b) :: d_step { knows[a] = knows[a] | knows[b] | 1 << a | 1 << b; knows[b] = knows[a] }
byte knows[6];

active proctype calls() {
  do
  TALK(0, 1) TALK(0, 2) TALK(0, 3) TALK(0, 4) TALK(0, 5)
  TALK(1, 2) TALK(1, 3) TALK(1, 4) TALK(1, 5)
  TALK(2, 3) TALK(2, 4) TALK(2, 5)
  TALK(3, 4) TALK(3, 5)
  TALK(4, 5)
  od
}
