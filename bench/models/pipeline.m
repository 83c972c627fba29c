const N: 10;
var fill: array [0..N-1] of 0..4;

startstate begin for i: 0..N-1 do fill[i] := 0; end; end;
rule fill[0] < 4 ==> begin fill[0] := fill[0] + 1; end;
ruleset i: 1..N-1 do
  rule fill[i-1] > 0 & fill[i] < 4 ==> begin fill[i-1] := fill[i-1] - 1; fill[i] := fill[i] + 1; end;
end;
rule fill[N-1] > 0 ==> begin fill[N-1] := fill[N-1] - 1; end;
