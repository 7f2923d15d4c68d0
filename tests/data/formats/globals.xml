<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3]"> 0..2 </array>
    <array id="m" size="[2][2]"> 0 1 </array>
    <var id="i"> 0..2 </var>
    <var id="j" as="i"/>
  </variables>
  <constraints>
    <allDifferent> <list> x[] </list> <except> 0 </except> </allDifferent>
    <allDifferent> <list> m[0][] </list> <list> m[1][] </list> <except> (0,0) </except> </allDifferent>
    <allEqual> i add(j,1) </allEqual>
    <ordered> <list> x[] </list> <lengths> 0 i </lengths> <operator> le </operator> </ordered>
    <lex> <matrix> m[][] </matrix> <operator> lt </operator> </lex>
    <precedence> <list> x[] </list> <values covered="true"> 0 1 </values> </precedence>
    <instantiation> <list> i j </list> <values> 1x2 </values> </instantiation>
    <clause> m[0][0] not(m[1][1]) </clause>
    <sum> <list> x[] </list> <coeffs> 1 -2 3 </coeffs> <condition> (in,1..4) </condition> </sum>
    <count> <list> x[] </list> <values> 0 j </values> <condition> (ge,i) </condition> </count>
    <nValues> <list> x[] </list> <except> 0 </except> <condition> (notin,{0,2}) </condition> </nValues>
    <cardinality>
      <list> x[] </list> <values closed="true"> 0 1 2 </values> <occurs> 1 0..2 i </occurs>
    </cardinality>
    <minimum> <list> x[] </list> <condition> (lt,j) </condition> </minimum>
    <maximumArg rank="last"> <list startIndex="1"> x[] </list> <condition> (eq,i) </condition> </maximumArg>
    <element> <list startIndex="1"> x[] </list> <index rank="first"> i </index> <value> j </value> </element>
    <element> <matrix startColIndex="1"> m[][] </matrix> <index> i j </index> <condition> (ne,0) </condition> </element>
    <channel> x[] </channel>
    <channel> <list> m[0][] </list> <list startIndex="1"> x[] </list> </channel>
    <channel> <list> m[][] </list> <value> i </value> </channel>
    <circuit> <list> x[] </list> <size> j </size> </circuit>
    <regular>
      <list> m[][] </list> <transitions> (q0,0,q0)(q0,1,q1) </transitions>
      <start> q0 </start> <final> q1 </final>
    </regular>
    <mdd> <list> i j </list> <transitions> (q0,0,q1)(q0,1,q1)(q1,2,q2) </transitions> </mdd>
    <noOverlap zeroIgnored="false"> <origins> x[] </origins> <lengths> 1 1 0 </lengths> </noOverlap>
    <noOverlap> <origins> (x[0],i)(x[1],j) </origins> <lengths> (1,2)(2,1) </lengths> </noOverlap>
    <cumulative>
      <origins> x[] </origins> <lengths> 1 2 1 </lengths> <heights> 2 1 1 </heights>
      <condition> (le,2) </condition>
    </cumulative>
    <binPacking> <list> x[] </list> <sizes> 2 3 1 </sizes> <condition> (le,4) </condition> </binPacking>
    <binPacking> <list> m[0][] </list> <sizes> 1 2 </sizes> <loads> i j </loads> </binPacking>
    <slide circular="true"> <list> x[] </list> <intension> ne(%0,%1) </intension> </slide>
  </constraints>
  <objectives>
    <maximize type="sum"> <list> i j </list> <coeffs> 2 -1 </coeffs> </maximize>
  </objectives>
</instance>
