// The messages between the lock and its controller, and the two queues that carry them.

freetype SIDE == { lower, upper }
static function Side == { lower, upper }
static function opposite (side) == if side = lower then upper else lower endif

freetype MESSAGE == {
  // Orders.
  level_with : SIDE, open_gate : SIDE, shut_gate : SIDE,
  // Reports.
  boat_at : SIDE, levelled, opened, closed
}

freetype QUEUE == { to_plant, to_controller }
static function capacity == 3

dynamic function queue : QUEUE -> [MESSAGE]
initially MAP_TO_FUN { to_plant -> [], to_controller -> [] }

derived relation has_room (q) == length (queue (q)) < capacity

// `undef` if the queue is empty.
derived function front (q) == hd (queue (q))

// Two of these on one queue in one step would conflict, so the two ends take turns.
transition Send (q, message) == queue (q) := queue (q) @ [message]
transition Consume (q) == queue (q) := tl (queue (q))
