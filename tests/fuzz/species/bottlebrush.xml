<?xml version='1.0' ?>

<arbaro>
  <species name='bottlebrush'>
    <!-- A straight trunk with 20 straight, level limbs of 2 m, and 6 leaves on each. -->
    <param name='Shape' value='3'/>
    <param name='Levels' value='2'/>
    <param name='Scale' value='8'/>
    <param name='BaseSize' value='0.5'/>
    <param name='Ratio' value='0.02'/>
    <param name='Leaves' value='6'/>
    <param name='LeafDistrib' value='3'/>
    <param name='LeafShape' value='disc'/>
    <param name='1Branches' value='20'/>
    <param name='1Length' value='0.25'/>
    <param name='1DownAngle' value='90'/>
    <param name='1Rotate' value='140'/>
  </species>
</arbaro>
