<arbaro>
  <species name="tangle">
    <!-- Several trunks, splits, an S, a helix, bulges, pruning and a fan of leaves. -->
    <param name="Shape" value="8"/>
    <param name="Scale" value="6"/>
    <param name="ScaleV" value="1"/>
    <param name="Ratio" value="0.04"/>
    <param name="AttractionUp" value="-1.5"/>
    <param name="PruneRatio" value="0.8"/>
    <param name="PruneWidth" value="0.3"/>
    <param name="Leaves" value="-5"/>
    <param name="0Branches" value="2"/>
    <param name="0BranchDist" value="0.8"/>
    <param name="0DownAngle" value="15"/>
    <param name="0Rotate" value="180"/>
    <param name="0BaseSplits" value="1"/>
    <param name="0SplitAngle" value="20"/>
    <param name="0Taper" value="2.4"/>
    <param name="1Branches" value="8"/>
    <param name="1DownAngleV" value="-20"/>
    <param name="1Curve" value="30"/>
    <param name="1CurveBack" value="-40"/>
    <param name="1CurveV" value="60"/>
    <param name="1SegSplits" value="0.4"/>
    <param name="1SplitAngle" value="70"/>
    <param name="2CurveV" value="-30"/>
    <param name="2Rotate" value="-90"/>
  </species>
</arbaro>
