#define FORWARD(i) :: d_step { fill[i-1] > 0 && fill[i] < 4 -> fill[i-1]--; fill[i]++ }
byte fill[10];

active proctype line() {
  do
  :: d_step { fill[0] < 4 -> fill[0]++ }
  FORWARD(1) FORWARD(2) FORWARD(3) FORWARD(4) FORWARD(5) FORWARD(6) FORWARD(7) FORWARD(8) FORWARD(9)
  :: d_step { fill[9] > 0 -> fill[9]-- }
  od
}
