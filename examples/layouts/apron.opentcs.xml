<?xml version="1.0" encoding="UTF-8"?>
<model version="7.0.0" name="Two berths and two blocks">
  <point name="Q1" positionX="0" positionY="0" type="HALT_POSITION"/>
  <point name="Q2" positionX="60000" positionY="0" type="HALT_POSITION"/>
  <point name="Y2" positionX="60000" positionY="40000" type="HALT_POSITION"/>
  <point name="Y1" positionX="0" positionY="40000" type="HALT_POSITION"/>
  <point name="P" positionX="-20000" positionY="40000" type="PARK_POSITION"/>
  <path name="Q1-Q2" sourcePoint="Q1" destinationPoint="Q2" length="60000" maxVelocity="5000" maxReverseVelocity="0" locked="false"/>
  <path name="Q2-Y2" sourcePoint="Q2" destinationPoint="Y2" length="62832" maxVelocity="5000" maxReverseVelocity="0" locked="false"/>
  <path name="Y2-Y1" sourcePoint="Y2" destinationPoint="Y1" length="60000" maxVelocity="5000" maxReverseVelocity="0" locked="false"/>
  <path name="Y1-Q1" sourcePoint="Y1" destinationPoint="Q1" length="40000" maxVelocity="5000" maxReverseVelocity="0" locked="false"/>
  <path name="Y1-P" sourcePoint="Y1" destinationPoint="P" length="20000" maxVelocity="5000" maxReverseVelocity="5000" locked="false"/>
  <path name="Q2-Y1" sourcePoint="Q2" destinationPoint="Y1" length="72111" maxVelocity="5000" maxReverseVelocity="0" locked="true"/>
  <locationType name="Handover"/>
  <location name="Berth 1" type="Handover" locked="false"><link point="Q1"/></location>
  <location name="Berth 2" type="Handover" locked="false"><link point="Q2"/></location>
  <location name="Block A" type="Handover" locked="false"><link point="Y1"/></location>
  <location name="Block B" type="Handover" locked="false"><link point="Y2"/></location>
</model>
