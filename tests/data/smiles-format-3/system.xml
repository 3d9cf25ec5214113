<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="15.99943"/>
		<Particle mass="12.01078"/>
		<Particle mass="12.01078"/>
		<Particle mass="35.4532"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
	</Particles>
	<Constraints>
		<Constraint d=".09753748052379" p1="0" p2="4"/>
		<Constraint d=".10939788916649999" p1="1" p2="5"/>
		<Constraint d=".10939788916649999" p1="1" p2="6"/>
		<Constraint d=".10939788916649999" p1="2" p2="7"/>
		<Constraint d=".10939788916649999" p1="2" p2="8"/>
	</Constraints>
	<Forces>
		<Force alpha="0" cutoff=".9" dispersionCorrection="1" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="0" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".8764372596155737" q="-.5974812590413623" sig=".2997159987248637"/>
				<Particle eps=".45538911611061844" q=".11827414400047725" sig=".337953176162662"/>
				<Particle eps=".45538911611061844" q=".0234082258409924" sig=".337953176162662"/>
				<Particle eps="1.111270837866897" q="-.1874547236495548" sig=".3307527806460624"/>
				<Particle eps="5.157198260534728e-05" q=".4089239454931683" sig=".053453923088366904"/>
				<Particle eps=".068656285380106" q=".03875463373131222" sig=".2583225710839196"/>
				<Particle eps=".068656285380106" q=".03875463373131222" sig=".2583225710839196"/>
				<Particle eps=".068656285380106" q=".07841019994682735" sig=".2583225710839196"/>
				<Particle eps=".068656285380106" q=".07841019994682735" sig=".2583225710839196"/>
			</Particles>
			<Exceptions>
				<Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig="1"/>
				<Exception eps=".49344684815863543" p1="0" p2="3" q=".09333390357908884" sig=".315234389685463"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="4" q="0" sig="1"/>
				<Exception eps=".002423082725306819" p1="2" p2="4" q=".007976820056259052" sig=".19570354962551445"/>
				<Exception eps="0" p1="0" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="5" q="0" sig="1"/>
				<Exception eps=".1381084064957481" p1="3" p2="5" q="-.006053949296626881" sig=".294537675864991"/>
				<Exception eps=".0009408428077222285" p1="4" p2="5" q=".013206414775764093" sig=".15588824708614324"/>
				<Exception eps="0" p1="0" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="6" q="0" sig="1"/>
				<Exception eps=".1381084064957481" p1="3" p2="6" q="-.006053949296626881" sig=".294537675864991"/>
				<Exception eps=".0009408428077222285" p1="4" p2="6" q=".013206414775764093" sig=".15588824708614324"/>
				<Exception eps="0" p1="5" p2="6" q="0" sig="1"/>
				<Exception eps=".12265085264066132" p1="0" p2="7" q="-.03904052082003452" sig=".27901928490439165"/>
				<Exception eps="0" p1="1" p2="7" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="7" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="7" q="0" sig="1"/>
				<Exception eps=".034328142690053" p1="5" p2="7" q=".0025322988163472508" sig=".2583225710839196"/>
				<Exception eps=".034328142690053" p1="6" p2="7" q=".0025322988163472508" sig=".2583225710839196"/>
				<Exception eps=".12265085264066132" p1="0" p2="8" q="-.03904052082003452" sig=".27901928490439165"/>
				<Exception eps="0" p1="1" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="8" q="0" sig="1"/>
				<Exception eps=".034328142690053" p1="5" p2="8" q=".0025322988163472508" sig=".2583225710839196"/>
				<Exception eps=".034328142690053" p1="6" p2="8" q=".0025322988163472508" sig=".2583225710839196"/>
				<Exception eps="0" p1="7" p2="8" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".14262664915129997" k="216673.36455356522" p1="0" p2="1"/>
				<Bond d=".15336821898359998" k="180110.9017334405" p1="1" p2="2"/>
				<Bond d=".18020307897979998" k="101834.95358115865" p1="2" p2="3"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k=".6139598093351945" p1="0" p2="1" p3="2" p4="3" periodicity="3" phase="0"/>
				<Torsion k=".6090737910961704" p1="0" p2="1" p3="2" p4="7" periodicity="3" phase="0"/>
				<Torsion k="2.0859084374775785" p1="0" p2="1" p3="2" p4="7" periodicity="1" phase="0"/>
				<Torsion k=".6090737910961704" p1="0" p2="1" p3="2" p4="8" periodicity="3" phase="0"/>
				<Torsion k="2.0859084374775785" p1="0" p2="1" p3="2" p4="8" periodicity="1" phase="0"/>
				<Torsion k="1.6670304047707225" p1="2" p2="1" p3="0" p4="4" periodicity="3" phase="0"/>
				<Torsion k=".2981864197367191" p1="2" p2="1" p3="0" p4="4" periodicity="1" phase="0"/>
				<Torsion k=".9929076516197465" p1="3" p2="2" p3="1" p4="5" periodicity="3" phase="0"/>
				<Torsion k="3.0650854202655538" p1="3" p2="2" p3="1" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".9929076516197465" p1="3" p2="2" p3="1" p4="6" periodicity="3" phase="0"/>
				<Torsion k="3.0650854202655538" p1="3" p2="2" p3="1" p4="6" periodicity="1" phase="0"/>
				<Torsion k="1.6250561150309923" p1="4" p2="0" p3="1" p4="5" periodicity="3" phase="0"/>
				<Torsion k="1.6250561150309923" p1="4" p2="0" p3="1" p4="6" periodicity="3" phase="0"/>
				<Torsion k="1.0001407846270824" p1="5" p2="1" p3="2" p4="7" periodicity="3" phase="0"/>
				<Torsion k="1.0001407846270824" p1="5" p2="1" p3="2" p4="8" periodicity="3" phase="0"/>
				<Torsion k="1.0001407846270824" p1="6" p2="1" p3="2" p4="7" periodicity="3" phase="0"/>
				<Torsion k="1.0001407846270824" p1="6" p2="1" p3="2" p4="8" periodicity="3" phase="0"/>
			</Torsions>
		</Force>
		<Force forceGroup="0" frequency="1" name="CMMotionRemover" type="CMMotionRemover" version="1"/>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="0" p2="1" p3="2"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="0" p2="1" p3="5"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="0" p2="1" p3="6"/>
				<Angle a="1.9697232386066315" k="1004.8576790352176" p1="1" p2="0" p3="4"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="1" p2="2" p3="3"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="1" p2="2" p3="7"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="1" p2="2" p3="8"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="2" p2="1" p3="5"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="2" p2="1" p3="6"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="3" p2="2" p3="7"/>
				<Angle a="1.9188319964264946" k="559.2803824294216" p1="3" p2="2" p3="8"/>
				<Angle a="1.8908789677076112" k="306.81862462732323" p1="5" p2="1" p3="6"/>
				<Angle a="1.8908789677076112" k="306.81862462732323" p1="7" p2="2" p3="8"/>
			</Angles>
		</Force>
	</Forces>
</System>
