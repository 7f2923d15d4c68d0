<?xml version="1.0" encoding="UTF-8"?>
<!-- Un problème -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[3]" note="très petit">
      <domain for="x[0]"> 0 1 </domain>
      <domain for="others"> 0..2 </domain>
    </array>
    <var id="Y" type="symbolic"> a B </var>
    <var id="z"> -1 1..2 </var>
  </variables>
  <constraints>
    <allDifferent> x[] </allDifferent>
    <extension>
      <list> Y z </list>
      <supports> (a,*)(B,2) </supports>
    </extension>
    <block>
      <group>
        <extension>
          <list> %0 %1 </list>
          <conflicts> (0,-1)(2,2) </conflicts>
        </extension>
        <args> x[0] z </args>
        <args> x[1] z </args>
      </group>
    </block>
    <intension> or(lt(x[1],x[2]),in(z,set(1,2))) </intension>
  </constraints>
</instance>
