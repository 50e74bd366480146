<?xml version="1.0"?>
<!-- An invented cooling system: every value here is made up. All times are in hours. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-flow">
      <or>
        <gate name="no-pump"/>
        <basic-event name="valve"/>
        <basic-event name="supply"/>
      </or>
    </define-gate>
    <define-gate name="no-pump">
      <and><basic-event name="pump-a"/><basic-event name="pump-b"/></and>
    </define-gate>
    <define-CCF-group name="pumps" model="beta-factor">
      <members><basic-event name="pump-a"/><basic-event name="pump-b"/></members>
      <distribution>
        <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
      </distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
    <define-basic-event name="valve">
      <periodic-test>
        <float value="2e-6"/><float value="2190"/><float value="2190"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="supply"><float value="0.001"/></define-basic-event>
    <define-parameter name="pump-rate" unit="hours-1"><float value="1e-5"/></define-parameter>
  </define-fault-tree>
</opsa-mef>
