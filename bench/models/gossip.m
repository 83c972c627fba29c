const N: 6;
type Person: 0..N-1;
var knows: array [Person] of array [Person] of boolean;

startstate begin for p: Person do for s: Person do knows[p][s] := false; end; end; end;
ruleset a: Person; b: Person do
  rule a < b ==> begin
    for s: Person do
      knows[a][s] := knows[a][s] | knows[b][s] | s = a | s = b;
      knows[b][s] := knows[a][s];
    end;
  end;
end;
