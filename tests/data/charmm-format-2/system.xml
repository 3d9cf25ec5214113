<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="3" y="0" z="0"/>
		<B x="0" y="3" z="0"/>
		<C x="0" y="0" z="3"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
		<Particle mass="14"/>
	</Particles>
	<Constraints/>
	<Forces>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".15300000000000002" k="167360" p1="0" p2="1"/>
				<Bond d=".15300000000000002" k="167360" p1="1" p2="2"/>
				<Bond d=".15300000000000002" k="167360" p1="2" p2="3"/>
				<Bond d=".15300000000000002" k="167360" p1="3" p2="4"/>
				<Bond d=".15300000000000002" k="167360" p1="4" p2="5"/>
				<Bond d=".15300000000000002" k="167360" p1="5" p2="6"/>
				<Bond d=".15300000000000002" k="167360" p1="6" p2="7"/>
				<Bond d=".15300000000000002" k="167360" p1="7" p2="8"/>
				<Bond d=".15300000000000002" k="167360" p1="8" p2="9"/>
				<Bond d=".15300000000000002" k="167360" p1="9" p2="10"/>
				<Bond d=".15300000000000002" k="167360" p1="10" p2="11"/>
			</Bonds>
		</Force>
		<Force forceGroup="1" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles/>
		</Force>
		<Force forceGroup="3" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds/>
		</Force>
		<Force forceGroup="2" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions/>
		</Force>
		<Force energy="k*min(dtheta, 2*pi-dtheta)^2; dtheta = abs(theta-theta0);pi = 3.141593;" forceGroup="4" name="CustomTorsionForce" type="CustomTorsionForce" usesPeriodic="0" version="3">
			<PerTorsionParameters>
				<Parameter name="k"/>
				<Parameter name="theta0"/>
			</PerTorsionParameters>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Torsions/>
		</Force>
		<Force forceGroup="5" name="CMAPTorsionForce" type="CMAPTorsionForce" usesPeriodic="0" version="2">
			<Maps/>
			<Torsions/>
		</Force>
		<Force alpha="0" cutoff="1.2" dispersionCorrection="0" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="6" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="4" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="1" type="NonbondedForce" useSwitchingFunction="1" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
				<Particle eps=".41840000000000005" q="0" sig=".35635948725613575"/>
			</Particles>
			<Exceptions>
				<Exception eps=".41840000000000005" p1="0" p2="3" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="1" p2="4" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="2" p2="5" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="3" p2="6" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="4" p2="7" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="5" p2="8" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="6" p2="9" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="7" p2="10" q="0" sig=".35635948725613575"/>
				<Exception eps=".41840000000000005" p1="8" p2="11" q="0" sig=".35635948725613575"/>
				<Exception eps="0" p1="0" p2="1" q="0" sig=".1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig=".1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig=".1"/>
				<Exception eps="0" p1="3" p2="4" q="0" sig=".1"/>
				<Exception eps="0" p1="4" p2="5" q="0" sig=".1"/>
				<Exception eps="0" p1="5" p2="6" q="0" sig=".1"/>
				<Exception eps="0" p1="6" p2="7" q="0" sig=".1"/>
				<Exception eps="0" p1="7" p2="8" q="0" sig=".1"/>
				<Exception eps="0" p1="8" p2="9" q="0" sig=".1"/>
				<Exception eps="0" p1="9" p2="10" q="0" sig=".1"/>
				<Exception eps="0" p1="10" p2="11" q="0" sig=".1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig=".1"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig=".1"/>
				<Exception eps="0" p1="2" p2="4" q="0" sig=".1"/>
				<Exception eps="0" p1="3" p2="5" q="0" sig=".1"/>
				<Exception eps="0" p1="4" p2="6" q="0" sig=".1"/>
				<Exception eps="0" p1="5" p2="7" q="0" sig=".1"/>
				<Exception eps="0" p1="6" p2="8" q="0" sig=".1"/>
				<Exception eps="0" p1="7" p2="9" q="0" sig=".1"/>
				<Exception eps="0" p1="8" p2="10" q="0" sig=".1"/>
				<Exception eps="0" p1="9" p2="11" q="0" sig=".1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" frequency="1" name="CMMotionRemover" type="CMMotionRemover" version="1"/>
	</Forces>
</System>
