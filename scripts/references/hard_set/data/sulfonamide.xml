<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="12.011"/>
		<Particle mass="12.011"/>
		<Particle mass="32.06"/>
		<Particle mass="14.007"/>
		<Particle mass="15.9994"/>
		<Particle mass="15.9994"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
	</Particles>
	<Constraints>
		<Constraint d=".1111" p1="0" p2="13"/>
		<Constraint d=".1111" p1="0" p2="14"/>
		<Constraint d=".1111" p1="0" p2="15"/>
		<Constraint d=".1111" p1="1" p2="9"/>
		<Constraint d=".1111" p1="1" p2="10"/>
		<Constraint d=".1021" p1="3" p2="7"/>
		<Constraint d=".1111" p1="6" p2="11"/>
		<Constraint d=".1111" p1="6" p2="12"/>
		<Constraint d=".1111" p1="8" p2="16"/>
		<Constraint d=".1111" p1="8" p2="17"/>
		<Constraint d=".1111" p1="8" p2="18"/>
	</Constraints>
	<Forces>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".15280000000000002" k="186187.99999999997" p1="0" p2="1"/>
				<Bond d=".17900000000000002" k="154807.99999999997" p1="1" p2="2"/>
				<Bond d=".165" k="196647.99999999997" p1="2" p2="3"/>
				<Bond d=".144" k="527183.9999999999" p1="2" p2="4"/>
				<Bond d=".144" k="527183.9999999999" p1="2" p2="5"/>
				<Bond d=".1474" k="220078.39999999997" p1="3" p2="6"/>
				<Bond d=".15280000000000002" k="186187.99999999997" p1="6" p2="8"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="0" p2="9"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="0" p2="10"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="1" p2="13"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="1" p2="14"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="1" p2="15"/>
				<Bond d=".213" k="41840" p1="3" p2="11"/>
				<Bond d=".213" k="41840" p1="3" p2="12"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="6" p2="16"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="6" p2="17"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="6" p2="18"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="8" p2="11"/>
				<Bond d=".21789999999999998" k="18853.104000000003" p1="8" p2="12"/>
				<Bond d=".18020000000000003" k="4518.72" p1="9" p2="10"/>
				<Bond d=".18020000000000003" k="4518.72" p1="11" p2="12"/>
				<Bond d=".18020000000000003" k="4518.72" p1="13" p2="14"/>
				<Bond d=".18020000000000003" k="4518.72" p1="13" p2="15"/>
				<Bond d=".18020000000000003" k="4518.72" p1="14" p2="15"/>
				<Bond d=".18020000000000003" k="4518.72" p1="16" p2="17"/>
				<Bond d=".18020000000000003" k="4518.72" p1="16" p2="18"/>
				<Bond d=".18020000000000003" k="4518.72" p1="17" p2="18"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k=".41840000000000005" p1="0" p2="1" p3="2" p4="3" periodicity="1" phase="0"/>
				<Torsion k="1.6736000000000002" p1="0" p2="1" p3="2" p4="3" periodicity="2" phase="0"/>
				<Torsion k="1.50624" p1="0" p2="1" p3="2" p4="3" periodicity="3" phase="0"/>
				<Torsion k=".75312" p1="0" p2="1" p3="2" p4="4" periodicity="3" phase="0"/>
				<Torsion k=".75312" p1="0" p2="1" p3="2" p4="5" periodicity="3" phase="0"/>
				<Torsion k="8.368" p1="1" p2="2" p3="3" p4="6" periodicity="2" phase="0"/>
				<Torsion k="1.2552" p1="1" p2="2" p3="3" p4="6" periodicity="3" phase="0"/>
				<Torsion k="5.4392000000000005" p1="1" p2="2" p3="3" p4="7" periodicity="1" phase="3.141592653589793"/>
				<Torsion k="5.0208" p1="1" p2="2" p3="3" p4="7" periodicity="2" phase="0"/>
				<Torsion k=".8368000000000001" p1="1" p2="2" p3="3" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".322168" p1="2" p2="1" p3="0" p4="13" periodicity="3" phase="0"/>
				<Torsion k=".322168" p1="2" p2="1" p3="0" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".322168" p1="2" p2="1" p3="0" p4="15" periodicity="3" phase="0"/>
				<Torsion k=".41840000000000005" p1="2" p2="3" p3="6" p4="8" periodicity="1" phase="0"/>
				<Torsion k="2.9288" p1="2" p2="3" p3="6" p4="8" periodicity="2" phase="0"/>
				<Torsion k=".41840000000000005" p1="2" p2="3" p3="6" p4="8" periodicity="3" phase="0"/>
				<Torsion k=".41840000000000005" p1="2" p2="3" p3="6" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".41840000000000005" p1="2" p2="3" p3="6" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="3" p2="2" p3="1" p4="9" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="3" p2="2" p3="1" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="3" p2="6" p3="8" p4="16" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="3" p2="6" p3="8" p4="17" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="3" p2="6" p3="8" p4="18" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="4" p2="2" p3="1" p4="9" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="4" p2="2" p3="1" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".8368000000000001" p1="4" p2="2" p3="3" p4="6" periodicity="3" phase="0"/>
				<Torsion k=".8368000000000001" p1="4" p2="2" p3="3" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="5" p2="2" p3="1" p4="9" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="5" p2="2" p3="1" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".8368000000000001" p1="5" p2="2" p3="3" p4="6" periodicity="3" phase="0"/>
				<Torsion k=".8368000000000001" p1="5" p2="2" p3="3" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".41840000000000005" p1="7" p2="3" p3="6" p4="8" periodicity="3" phase="0"/>
				<Torsion k=".20920000000000002" p1="7" p2="3" p3="6" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".20920000000000002" p1="7" p2="3" p3="6" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="9" p2="1" p3="0" p4="13" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="9" p2="1" p3="0" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="9" p2="1" p3="0" p4="15" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="10" p2="1" p3="0" p4="13" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="10" p2="1" p3="0" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="10" p2="1" p3="0" p4="15" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="11" p2="6" p3="8" p4="16" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="11" p2="6" p3="8" p4="17" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="11" p2="6" p3="8" p4="18" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="12" p2="6" p3="8" p4="16" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="12" p2="6" p3="8" p4="17" periodicity="3" phase="0"/>
				<Torsion k=".66944" p1="12" p2="6" p3="8" p4="18" periodicity="3" phase="0"/>
			</Torsions>
		</Force>
		<Force energy="k*(theta-theta0)^2" forceGroup="0" name="CustomTorsionForce" type="CustomTorsionForce" usesPeriodic="0" version="3">
			<PerTorsionParameters>
				<Parameter name="k"/>
				<Parameter name="theta0"/>
			</PerTorsionParameters>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Torsions/>
		</Force>
		<Force alpha="0" cutoff="1" dispersionCorrection="0" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="0" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".3263520000000001" q="-.27" sig=".3652684744375391"/>
				<Particle eps=".23430399999999996" q=".04" sig=".35814128469241635"/>
				<Particle eps="1.4644" q=".6" sig=".35635948725613575"/>
				<Particle eps=".18828" q="-.57" sig=".35635948725613575"/>
				<Particle eps=".5020799999999999" q="-.42" sig=".30290556416771536"/>
				<Particle eps=".5020799999999999" q="-.42" sig=".30290556416771536"/>
				<Particle eps=".23430399999999996" q=".06" sig=".35814128469241635"/>
				<Particle eps=".192464" q=".35" sig=".040001352444501245"/>
				<Particle eps=".3263520000000001" q="-.27" sig=".3652684744375391"/>
				<Particle eps=".14644" q=".09" sig=".238760856461611"/>
				<Particle eps=".14644" q=".09" sig=".238760856461611"/>
				<Particle eps=".14644" q=".09" sig=".238760856461611"/>
				<Particle eps=".14644" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
				<Particle eps=".100416" q=".09" sig=".238760856461611"/>
			</Particles>
			<Exceptions>
				<Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="3" q=".1539" sig="1"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="4" q=".1134" sig="1"/>
				<Exception eps="0" p1="1" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="5" q=".1134" sig="1"/>
				<Exception eps="0" p1="1" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="4" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="6" q=".0024" sig="1"/>
				<Exception eps="0" p1="2" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="4" p2="6" q="-.025199999999999997" sig="1"/>
				<Exception eps="0" p1="5" p2="6" q="-.025199999999999997" sig="1"/>
				<Exception eps="0" p1="1" p2="7" q=".013999999999999999" sig="1"/>
				<Exception eps="0" p1="2" p2="7" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="7" q="0" sig="1"/>
				<Exception eps="0" p1="4" p2="7" q="-.147" sig="1"/>
				<Exception eps="0" p1="5" p2="7" q="-.147" sig="1"/>
				<Exception eps="0" p1="6" p2="7" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="8" q="-.162" sig="1"/>
				<Exception eps="0" p1="3" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="6" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="8" q="-.0945" sig="1"/>
				<Exception eps="0" p1="0" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="9" q="-.05129999999999999" sig="1"/>
				<Exception eps="0" p1="4" p2="9" q="-.0378" sig="1"/>
				<Exception eps="0" p1="5" p2="9" q="-.0378" sig="1"/>
				<Exception eps="0" p1="0" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="10" q="-.05129999999999999" sig="1"/>
				<Exception eps="0" p1="4" p2="10" q="-.0378" sig="1"/>
				<Exception eps="0" p1="5" p2="10" q="-.0378" sig="1"/>
				<Exception eps="0" p1="9" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="11" q=".054" sig="1"/>
				<Exception eps="0" p1="3" p2="11" q="0" sig="1"/>
				<Exception eps="0" p1="6" p2="11" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="11" q=".0315" sig="1"/>
				<Exception eps="0" p1="8" p2="11" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="12" q=".054" sig="1"/>
				<Exception eps="0" p1="3" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="6" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="12" q=".0315" sig="1"/>
				<Exception eps="0" p1="8" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="13" q=".054" sig="1"/>
				<Exception eps="0" p1="9" p2="13" q=".0081" sig="1"/>
				<Exception eps="0" p1="10" p2="13" q=".0081" sig="1"/>
				<Exception eps="0" p1="0" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="14" q=".054" sig="1"/>
				<Exception eps="0" p1="9" p2="14" q=".0081" sig="1"/>
				<Exception eps="0" p1="10" p2="14" q=".0081" sig="1"/>
				<Exception eps="0" p1="13" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="15" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="15" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="15" q=".054" sig="1"/>
				<Exception eps="0" p1="9" p2="15" q=".0081" sig="1"/>
				<Exception eps="0" p1="10" p2="15" q=".0081" sig="1"/>
				<Exception eps="0" p1="13" p2="15" q="0" sig="1"/>
				<Exception eps="0" p1="14" p2="15" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="16" q="-.05129999999999999" sig="1"/>
				<Exception eps="0" p1="6" p2="16" q="0" sig="1"/>
				<Exception eps="0" p1="8" p2="16" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="16" q=".0081" sig="1"/>
				<Exception eps="0" p1="12" p2="16" q=".0081" sig="1"/>
				<Exception eps="0" p1="3" p2="17" q="-.05129999999999999" sig="1"/>
				<Exception eps="0" p1="6" p2="17" q="0" sig="1"/>
				<Exception eps="0" p1="8" p2="17" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="17" q=".0081" sig="1"/>
				<Exception eps="0" p1="12" p2="17" q=".0081" sig="1"/>
				<Exception eps="0" p1="16" p2="17" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="18" q="-.05129999999999999" sig="1"/>
				<Exception eps="0" p1="6" p2="18" q="0" sig="1"/>
				<Exception eps="0" p1="8" p2="18" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="18" q=".0081" sig="1"/>
				<Exception eps="0" p1="12" p2="18" q=".0081" sig="1"/>
				<Exception eps="0" p1="16" p2="18" q="0" sig="1"/>
				<Exception eps="0" p1="17" p2="18" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" frequency="1" name="CMMotionRemover" type="CMMotionRemover" version="1"/>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.8325957145940461" k="376.56" p1="0" p2="1" p3="2"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="0" p2="1" p3="9"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="0" p2="1" p3="10"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="1" p2="0" p3="13"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="1" p2="0" p3="14"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="1" p2="0" p3="15"/>
				<Angle a="1.7627825445142729" k="518.816" p1="1" p2="2" p3="3"/>
				<Angle a="1.8762289458939043" k="627.6" p1="1" p2="2" p3="4"/>
				<Angle a="1.8762289458939043" k="627.6" p1="1" p2="2" p3="5"/>
				<Angle a="1.8675022996339325" k="376.56" p1="2" p2="1" p3="9"/>
				<Angle a="1.8675022996339325" k="376.56" p1="2" p2="1" p3="10"/>
				<Angle a="2.007128639793479" k="502.08000000000004" p1="2" p2="3" p3="6"/>
				<Angle a="1.9757127132575811" k="353.96639999999996" p1="2" p2="3" p3="7"/>
				<Angle a="1.928588823453734" k="627.6" p1="3" p2="2" p3="4"/>
				<Angle a="1.928588823453734" k="627.6" p1="3" p2="2" p3="5"/>
				<Angle a="1.9582594207376378" k="365.68160000000006" p1="3" p2="6" p3="8"/>
				<Angle a="1.911135530933791" k="271.1232" p1="3" p2="6" p3="11"/>
				<Angle a="1.911135530933791" k="271.1232" p1="3" p2="6" p3="12"/>
				<Angle a="2.111848394913139" k="711.28" p1="4" p2="2" p3="5"/>
				<Angle a="1.9373154697137058" k="384.928" p1="6" p2="3" p3="7"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="6" p2="8" p3="16"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="6" p2="8" p3="17"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="6" p2="8" p3="18"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="8" p2="6" p3="11"/>
				<Angle a="1.9216075064457567" k="289.5328" p1="8" p2="6" p3="12"/>
				<Angle a="1.9024088846738192" k="297.064" p1="9" p2="1" p3="10"/>
				<Angle a="1.9024088846738192" k="297.064" p1="11" p2="6" p3="12"/>
				<Angle a="1.8919369091618534" k="297.064" p1="13" p2="0" p3="14"/>
				<Angle a="1.8919369091618534" k="297.064" p1="13" p2="0" p3="15"/>
				<Angle a="1.8919369091618534" k="297.064" p1="14" p2="0" p3="15"/>
				<Angle a="1.8919369091618534" k="297.064" p1="16" p2="8" p3="17"/>
				<Angle a="1.8919369091618534" k="297.064" p1="16" p2="8" p3="18"/>
				<Angle a="1.8919369091618534" k="297.064" p1="17" p2="8" p3="18"/>
			</Angles>
		</Force>
		<Force energy="4*epsilon*((sigma/r)^12-(sigma/r)^6)" forceGroup="0" name="LennardJones14" type="CustomBondForce" usesPeriodic="0" version="3">
			<PerBondParameters>
				<Parameter name="sigma"/>
				<Parameter name="epsilon"/>
			</PerBondParameters>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Bonds>
				<Bond p1="0" p2="3" param1=".3474505000747323" param2=".08875604317453545"/>
				<Bond p1="0" p2="4" param1=".32072353853052216" param2=".14493801157736366"/>
				<Bond p1="0" p2="5" param1=".32072353853052216" param2=".14493801157736366"/>
				<Bond p1="1" p2="6" param1=".3385415128933289" param2=".04184"/>
				<Bond p1="4" p2="6" param1=".32072353853052216" param2=".14493801157736366"/>
				<Bond p1="5" p2="6" param1=".32072353853052216" param2=".14493801157736366"/>
				<Bond p1="1" p2="7" param1=".18927143266891508" param2=".08973680270658188"/>
				<Bond p1="4" p2="7" param1=".1714534583061083" param2=".3108574031931683"/>
				<Bond p1="5" p2="7" param1=".1714534583061083" param2=".3108574031931683"/>
				<Bond p1="2" p2="8" param1=".3474505000747323" param2=".24752877812488794"/>
				<Bond p1="7" p2="8" param1=".18927143266891508" param2=".08973680270658188"/>
				<Bond p1="3" p2="9" param1=".29756017185887335" param2=".1660473522824137"/>
				<Bond p1="4" p2="9" param1=".2708332103146632" param2=".27115419082138487"/>
				<Bond p1="5" p2="9" param1=".2708332103146632" param2=".27115419082138487"/>
				<Bond p1="3" p2="10" param1=".29756017185887335" param2=".1660473522824137"/>
				<Bond p1="4" p2="10" param1=".2708332103146632" param2=".27115419082138487"/>
				<Bond p1="5" p2="10" param1=".2708332103146632" param2=".27115419082138487"/>
				<Bond p1="2" p2="11" param1=".29756017185887335" param2=".46308394055505747"/>
				<Bond p1="7" p2="11" param1=".1393811044530561" param2=".16788218535627897"/>
				<Bond p1="2" p2="12" param1=".29756017185887335" param2=".46308394055505747"/>
				<Bond p1="7" p2="12" param1=".1393811044530561" param2=".16788218535627897"/>
				<Bond p1="2" p2="13" param1=".29756017185887335" param2=".3834699341539047"/>
				<Bond p1="9" p2="13" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="10" p2="13" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="2" p2="14" param1=".29756017185887335" param2=".3834699341539047"/>
				<Bond p1="9" p2="14" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="10" p2="14" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="2" p2="15" param1=".29756017185887335" param2=".3834699341539047"/>
				<Bond p1="9" p2="15" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="10" p2="15" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="3" p2="16" param1=".29756017185887335" param2=".1375002708360969"/>
				<Bond p1="11" p2="16" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="12" p2="16" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="3" p2="17" param1=".29756017185887335" param2=".1375002708360969"/>
				<Bond p1="11" p2="17" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="12" p2="17" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="3" p2="18" param1=".29756017185887335" param2=".1375002708360969"/>
				<Bond p1="11" p2="18" param1=".23876085646161097" param2=".12126384061211323"/>
				<Bond p1="12" p2="18" param1=".23876085646161097" param2=".12126384061211323"/>
			</Bonds>
		</Force>
	</Forces>
</System>
