const N: 10;
var size: array [0..N-1] of 0..N-1;

startstate begin for i: 0..N-1 do size[i] := i; end; end;
ruleset last: 1..N-1 do
  rule var top: 0..N-1; begin
    for i := 0 to (last - 1) / 2 do
      top := size[i]; size[i] := size[last-i]; size[last-i] := top;
    end;
  end;
end;
