INDEPENDENT_SEQUENCE
{ Twelve steps of a tank that is filled, heated and drained. }
VARIABLES
  k, phase, level, heat, batches, cost : I;
STATEMENTS
  WHILE TRUE DO
    FOR k := 1 TO 12 DO
      IF phase = 0 THEN
        level := level + 3;
        IF level >= 100 THEN phase := 1; heat := 20; ENDIF;
      ELSEIF phase = 1 THEN
        heat := heat + 2;
        IF heat > 75 THEN phase := 2; batches := batches + 1; ENDIF;
      ELSE
        level := level - 2;
        IF level <= 0 THEN phase := 0; level := 0; ENDIF;
      ENDIF;
      cost := (cost + level + heat) MOD 1000000;
    ENDFOR;
    WAIT 0;
  ENDWHILE;
ENDSEQUENCE
