<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[2]"> -1 1..3 </array>
    <var id="y"> 0..4000 </var>
  </variables>
  <constraints>
    <intension> lt(x[0],x[1]) </intension>
    <intension> eq(y,4000) </intension>
  </constraints>
</instance>
