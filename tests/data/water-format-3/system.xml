<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2" y="0" z="0"/>
		<B x="0" y="2" z="0"/>
		<C x="0" y="0" z="2"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="3"/>
		<Particle mass="6.034621"/>
		<Particle mass="3"/>
		<Particle mass="3"/>
		<Particle mass="12.01078"/>
		<Particle mass="15.99943"/>
		<Particle mass="12.014667"/>
		<Particle mass="3"/>
		<Particle mass="10.018727"/>
		<Particle mass="3"/>
		<Particle mass="6.034621"/>
		<Particle mass="3"/>
		<Particle mass="3"/>
		<Particle mass="3"/>
		<Particle mass="12.01078"/>
		<Particle mass="15.99943"/>
		<Particle mass="12.014667"/>
		<Particle mass="3"/>
		<Particle mass="6.034621"/>
		<Particle mass="3"/>
		<Particle mass="3"/>
		<Particle mass="3"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
		<Particle mass="15.99943"/>
		<Particle mass="1.007947"/>
		<Particle mass="1.007947"/>
	</Particles>
	<Constraints>
		<Constraint d=".109" p1="1" p2="0"/>
		<Constraint d=".109" p1="1" p2="2"/>
		<Constraint d=".109" p1="1" p2="3"/>
		<Constraint d=".109" p1="8" p2="9"/>
		<Constraint d=".109" p1="10" p2="11"/>
		<Constraint d=".109" p1="10" p2="12"/>
		<Constraint d=".109" p1="10" p2="13"/>
		<Constraint d=".101" p1="7" p2="6"/>
		<Constraint d=".109" p1="18" p2="19"/>
		<Constraint d=".109" p1="18" p2="20"/>
		<Constraint d=".109" p1="18" p2="21"/>
		<Constraint d=".101" p1="17" p2="16"/>
		<Constraint d=".09572" p1="22" p2="23"/>
		<Constraint d=".09572" p1="22" p2="24"/>
		<Constraint d=".09572" p1="25" p2="26"/>
		<Constraint d=".09572" p1="25" p2="27"/>
		<Constraint d=".09572" p1="28" p2="29"/>
		<Constraint d=".09572" p1="28" p2="30"/>
		<Constraint d=".09572" p1="31" p2="32"/>
		<Constraint d=".09572" p1="31" p2="33"/>
		<Constraint d=".09572" p1="34" p2="35"/>
		<Constraint d=".09572" p1="34" p2="36"/>
		<Constraint d=".09572" p1="37" p2="38"/>
		<Constraint d=".09572" p1="37" p2="39"/>
		<Constraint d=".09572" p1="40" p2="41"/>
		<Constraint d=".09572" p1="40" p2="42"/>
		<Constraint d=".09572" p1="43" p2="44"/>
		<Constraint d=".09572" p1="43" p2="45"/>
		<Constraint d=".09572" p1="46" p2="47"/>
		<Constraint d=".09572" p1="46" p2="48"/>
		<Constraint d=".09572" p1="49" p2="50"/>
		<Constraint d=".09572" p1="49" p2="51"/>
		<Constraint d=".09572" p1="52" p2="53"/>
		<Constraint d=".09572" p1="52" p2="54"/>
		<Constraint d=".09572" p1="55" p2="56"/>
		<Constraint d=".09572" p1="55" p2="57"/>
		<Constraint d=".09572" p1="58" p2="59"/>
		<Constraint d=".09572" p1="58" p2="60"/>
		<Constraint d=".09572" p1="61" p2="62"/>
		<Constraint d=".09572" p1="61" p2="63"/>
		<Constraint d=".09572" p1="64" p2="65"/>
		<Constraint d=".09572" p1="64" p2="66"/>
		<Constraint d=".09572" p1="67" p2="68"/>
		<Constraint d=".09572" p1="67" p2="69"/>
		<Constraint d=".09572" p1="70" p2="71"/>
		<Constraint d=".09572" p1="70" p2="72"/>
		<Constraint d=".09572" p1="73" p2="74"/>
		<Constraint d=".09572" p1="73" p2="75"/>
		<Constraint d=".09572" p1="76" p2="77"/>
		<Constraint d=".09572" p1="76" p2="78"/>
		<Constraint d=".09572" p1="79" p2="80"/>
		<Constraint d=".09572" p1="79" p2="81"/>
		<Constraint d=".09572" p1="82" p2="83"/>
		<Constraint d=".09572" p1="82" p2="84"/>
		<Constraint d=".09572" p1="85" p2="86"/>
		<Constraint d=".09572" p1="85" p2="87"/>
		<Constraint d=".09572" p1="88" p2="89"/>
		<Constraint d=".09572" p1="88" p2="90"/>
		<Constraint d=".09572" p1="91" p2="92"/>
		<Constraint d=".09572" p1="91" p2="93"/>
		<Constraint d=".09572" p1="94" p2="95"/>
		<Constraint d=".09572" p1="94" p2="96"/>
		<Constraint d=".09572" p1="97" p2="98"/>
		<Constraint d=".09572" p1="97" p2="99"/>
		<Constraint d=".09572" p1="100" p2="101"/>
		<Constraint d=".09572" p1="100" p2="102"/>
		<Constraint d=".09572" p1="103" p2="104"/>
		<Constraint d=".09572" p1="103" p2="105"/>
		<Constraint d=".09572" p1="106" p2="107"/>
		<Constraint d=".09572" p1="106" p2="108"/>
		<Constraint d=".09572" p1="109" p2="110"/>
		<Constraint d=".09572" p1="109" p2="111"/>
		<Constraint d=".09572" p1="112" p2="113"/>
		<Constraint d=".09572" p1="112" p2="114"/>
		<Constraint d=".09572" p1="115" p2="116"/>
		<Constraint d=".09572" p1="115" p2="117"/>
		<Constraint d=".09572" p1="118" p2="119"/>
		<Constraint d=".09572" p1="118" p2="120"/>
		<Constraint d=".09572" p1="121" p2="122"/>
		<Constraint d=".09572" p1="121" p2="123"/>
		<Constraint d=".09572" p1="124" p2="125"/>
		<Constraint d=".09572" p1="124" p2="126"/>
		<Constraint d=".09572" p1="127" p2="128"/>
		<Constraint d=".09572" p1="127" p2="129"/>
		<Constraint d=".09572" p1="130" p2="131"/>
		<Constraint d=".09572" p1="130" p2="132"/>
		<Constraint d=".09572" p1="133" p2="134"/>
		<Constraint d=".09572" p1="133" p2="135"/>
		<Constraint d=".09572" p1="136" p2="137"/>
		<Constraint d=".09572" p1="136" p2="138"/>
		<Constraint d=".09572" p1="139" p2="140"/>
		<Constraint d=".09572" p1="139" p2="141"/>
		<Constraint d=".09572" p1="142" p2="143"/>
		<Constraint d=".09572" p1="142" p2="144"/>
		<Constraint d=".09572" p1="145" p2="146"/>
		<Constraint d=".09572" p1="145" p2="147"/>
		<Constraint d=".09572" p1="148" p2="149"/>
		<Constraint d=".09572" p1="148" p2="150"/>
		<Constraint d=".09572" p1="151" p2="152"/>
		<Constraint d=".09572" p1="151" p2="153"/>
		<Constraint d=".09572" p1="154" p2="155"/>
		<Constraint d=".09572" p1="154" p2="156"/>
		<Constraint d=".09572" p1="157" p2="158"/>
		<Constraint d=".09572" p1="157" p2="159"/>
		<Constraint d=".09572" p1="160" p2="161"/>
		<Constraint d=".09572" p1="160" p2="162"/>
		<Constraint d=".09572" p1="163" p2="164"/>
		<Constraint d=".09572" p1="163" p2="165"/>
		<Constraint d=".09572" p1="166" p2="167"/>
		<Constraint d=".09572" p1="166" p2="168"/>
		<Constraint d=".09572" p1="169" p2="170"/>
		<Constraint d=".09572" p1="169" p2="171"/>
		<Constraint d=".09572" p1="172" p2="173"/>
		<Constraint d=".09572" p1="172" p2="174"/>
		<Constraint d=".09572" p1="175" p2="176"/>
		<Constraint d=".09572" p1="175" p2="177"/>
		<Constraint d=".09572" p1="178" p2="179"/>
		<Constraint d=".09572" p1="178" p2="180"/>
		<Constraint d=".09572" p1="181" p2="182"/>
		<Constraint d=".09572" p1="181" p2="183"/>
		<Constraint d=".09572" p1="184" p2="185"/>
		<Constraint d=".09572" p1="184" p2="186"/>
		<Constraint d=".09572" p1="187" p2="188"/>
		<Constraint d=".09572" p1="187" p2="189"/>
		<Constraint d=".09572" p1="190" p2="191"/>
		<Constraint d=".09572" p1="190" p2="192"/>
		<Constraint d=".09572" p1="193" p2="194"/>
		<Constraint d=".09572" p1="193" p2="195"/>
		<Constraint d=".09572" p1="196" p2="197"/>
		<Constraint d=".09572" p1="196" p2="198"/>
		<Constraint d=".09572" p1="199" p2="200"/>
		<Constraint d=".09572" p1="199" p2="201"/>
		<Constraint d=".09572" p1="202" p2="203"/>
		<Constraint d=".09572" p1="202" p2="204"/>
		<Constraint d=".09572" p1="205" p2="206"/>
		<Constraint d=".09572" p1="205" p2="207"/>
		<Constraint d=".09572" p1="208" p2="209"/>
		<Constraint d=".09572" p1="208" p2="210"/>
		<Constraint d=".09572" p1="211" p2="212"/>
		<Constraint d=".09572" p1="211" p2="213"/>
		<Constraint d=".09572" p1="214" p2="215"/>
		<Constraint d=".09572" p1="214" p2="216"/>
		<Constraint d=".09572" p1="217" p2="218"/>
		<Constraint d=".09572" p1="217" p2="219"/>
		<Constraint d=".09572" p1="220" p2="221"/>
		<Constraint d=".09572" p1="220" p2="222"/>
		<Constraint d=".09572" p1="223" p2="224"/>
		<Constraint d=".09572" p1="223" p2="225"/>
		<Constraint d=".09572" p1="226" p2="227"/>
		<Constraint d=".09572" p1="226" p2="228"/>
		<Constraint d=".09572" p1="229" p2="230"/>
		<Constraint d=".09572" p1="229" p2="231"/>
		<Constraint d=".09572" p1="232" p2="233"/>
		<Constraint d=".09572" p1="232" p2="234"/>
		<Constraint d=".09572" p1="235" p2="236"/>
		<Constraint d=".09572" p1="235" p2="237"/>
		<Constraint d=".09572" p1="238" p2="239"/>
		<Constraint d=".09572" p1="238" p2="240"/>
		<Constraint d=".09572" p1="241" p2="242"/>
		<Constraint d=".09572" p1="241" p2="243"/>
		<Constraint d=".09572" p1="244" p2="245"/>
		<Constraint d=".09572" p1="244" p2="246"/>
		<Constraint d=".09572" p1="247" p2="248"/>
		<Constraint d=".09572" p1="247" p2="249"/>
		<Constraint d=".09572" p1="250" p2="251"/>
		<Constraint d=".09572" p1="250" p2="252"/>
		<Constraint d=".09572" p1="253" p2="254"/>
		<Constraint d=".09572" p1="253" p2="255"/>
		<Constraint d=".09572" p1="256" p2="257"/>
		<Constraint d=".09572" p1="256" p2="258"/>
		<Constraint d=".09572" p1="259" p2="260"/>
		<Constraint d=".09572" p1="259" p2="261"/>
		<Constraint d=".09572" p1="262" p2="263"/>
		<Constraint d=".09572" p1="262" p2="264"/>
		<Constraint d=".09572" p1="265" p2="266"/>
		<Constraint d=".09572" p1="265" p2="267"/>
		<Constraint d=".09572" p1="268" p2="269"/>
		<Constraint d=".09572" p1="268" p2="270"/>
		<Constraint d=".09572" p1="271" p2="272"/>
		<Constraint d=".09572" p1="271" p2="273"/>
		<Constraint d=".09572" p1="274" p2="275"/>
		<Constraint d=".09572" p1="274" p2="276"/>
		<Constraint d=".09572" p1="277" p2="278"/>
		<Constraint d=".09572" p1="277" p2="279"/>
		<Constraint d=".09572" p1="280" p2="281"/>
		<Constraint d=".09572" p1="280" p2="282"/>
		<Constraint d=".09572" p1="283" p2="284"/>
		<Constraint d=".09572" p1="283" p2="285"/>
		<Constraint d=".09572" p1="286" p2="287"/>
		<Constraint d=".09572" p1="286" p2="288"/>
		<Constraint d=".09572" p1="289" p2="290"/>
		<Constraint d=".09572" p1="289" p2="291"/>
		<Constraint d=".09572" p1="292" p2="293"/>
		<Constraint d=".09572" p1="292" p2="294"/>
		<Constraint d=".09572" p1="295" p2="296"/>
		<Constraint d=".09572" p1="295" p2="297"/>
		<Constraint d=".09572" p1="298" p2="299"/>
		<Constraint d=".09572" p1="298" p2="300"/>
		<Constraint d=".09572" p1="301" p2="302"/>
		<Constraint d=".09572" p1="301" p2="303"/>
		<Constraint d=".09572" p1="304" p2="305"/>
		<Constraint d=".09572" p1="304" p2="306"/>
		<Constraint d=".09572" p1="307" p2="308"/>
		<Constraint d=".09572" p1="307" p2="309"/>
		<Constraint d=".09572" p1="310" p2="311"/>
		<Constraint d=".09572" p1="310" p2="312"/>
		<Constraint d=".09572" p1="313" p2="314"/>
		<Constraint d=".09572" p1="313" p2="315"/>
		<Constraint d=".09572" p1="316" p2="317"/>
		<Constraint d=".09572" p1="316" p2="318"/>
		<Constraint d=".09572" p1="319" p2="320"/>
		<Constraint d=".09572" p1="319" p2="321"/>
		<Constraint d=".09572" p1="322" p2="323"/>
		<Constraint d=".09572" p1="322" p2="324"/>
		<Constraint d=".09572" p1="325" p2="326"/>
		<Constraint d=".09572" p1="325" p2="327"/>
		<Constraint d=".09572" p1="328" p2="329"/>
		<Constraint d=".09572" p1="328" p2="330"/>
		<Constraint d=".09572" p1="331" p2="332"/>
		<Constraint d=".09572" p1="331" p2="333"/>
		<Constraint d=".09572" p1="334" p2="335"/>
		<Constraint d=".09572" p1="334" p2="336"/>
		<Constraint d=".09572" p1="337" p2="338"/>
		<Constraint d=".09572" p1="337" p2="339"/>
		<Constraint d=".09572" p1="340" p2="341"/>
		<Constraint d=".09572" p1="340" p2="342"/>
		<Constraint d=".09572" p1="343" p2="344"/>
		<Constraint d=".09572" p1="343" p2="345"/>
		<Constraint d=".09572" p1="346" p2="347"/>
		<Constraint d=".09572" p1="346" p2="348"/>
		<Constraint d=".09572" p1="349" p2="350"/>
		<Constraint d=".09572" p1="349" p2="351"/>
		<Constraint d=".09572" p1="352" p2="353"/>
		<Constraint d=".09572" p1="352" p2="354"/>
		<Constraint d=".09572" p1="355" p2="356"/>
		<Constraint d=".09572" p1="355" p2="357"/>
		<Constraint d=".09572" p1="358" p2="359"/>
		<Constraint d=".09572" p1="358" p2="360"/>
		<Constraint d=".09572" p1="361" p2="362"/>
		<Constraint d=".09572" p1="361" p2="363"/>
		<Constraint d=".09572" p1="364" p2="365"/>
		<Constraint d=".09572" p1="364" p2="366"/>
		<Constraint d=".09572" p1="367" p2="368"/>
		<Constraint d=".09572" p1="367" p2="369"/>
		<Constraint d=".09572" p1="370" p2="371"/>
		<Constraint d=".09572" p1="370" p2="372"/>
		<Constraint d=".09572" p1="373" p2="374"/>
		<Constraint d=".09572" p1="373" p2="375"/>
		<Constraint d=".09572" p1="376" p2="377"/>
		<Constraint d=".09572" p1="376" p2="378"/>
		<Constraint d=".09572" p1="379" p2="380"/>
		<Constraint d=".09572" p1="379" p2="381"/>
		<Constraint d=".09572" p1="382" p2="383"/>
		<Constraint d=".09572" p1="382" p2="384"/>
		<Constraint d=".09572" p1="385" p2="386"/>
		<Constraint d=".09572" p1="385" p2="387"/>
		<Constraint d=".09572" p1="388" p2="389"/>
		<Constraint d=".09572" p1="388" p2="390"/>
		<Constraint d=".09572" p1="391" p2="392"/>
		<Constraint d=".09572" p1="391" p2="393"/>
		<Constraint d=".09572" p1="394" p2="395"/>
		<Constraint d=".09572" p1="394" p2="396"/>
		<Constraint d=".09572" p1="397" p2="398"/>
		<Constraint d=".09572" p1="397" p2="399"/>
		<Constraint d=".09572" p1="400" p2="401"/>
		<Constraint d=".09572" p1="400" p2="402"/>
		<Constraint d=".09572" p1="403" p2="404"/>
		<Constraint d=".09572" p1="403" p2="405"/>
		<Constraint d=".09572" p1="406" p2="407"/>
		<Constraint d=".09572" p1="406" p2="408"/>
		<Constraint d=".09572" p1="409" p2="410"/>
		<Constraint d=".09572" p1="409" p2="411"/>
		<Constraint d=".09572" p1="412" p2="413"/>
		<Constraint d=".09572" p1="412" p2="414"/>
		<Constraint d=".09572" p1="415" p2="416"/>
		<Constraint d=".09572" p1="415" p2="417"/>
		<Constraint d=".09572" p1="418" p2="419"/>
		<Constraint d=".09572" p1="418" p2="420"/>
		<Constraint d=".09572" p1="421" p2="422"/>
		<Constraint d=".09572" p1="421" p2="423"/>
		<Constraint d=".09572" p1="424" p2="425"/>
		<Constraint d=".09572" p1="424" p2="426"/>
		<Constraint d=".09572" p1="427" p2="428"/>
		<Constraint d=".09572" p1="427" p2="429"/>
		<Constraint d=".09572" p1="430" p2="431"/>
		<Constraint d=".09572" p1="430" p2="432"/>
		<Constraint d=".09572" p1="433" p2="434"/>
		<Constraint d=".09572" p1="433" p2="435"/>
		<Constraint d=".09572" p1="436" p2="437"/>
		<Constraint d=".09572" p1="436" p2="438"/>
		<Constraint d=".09572" p1="439" p2="440"/>
		<Constraint d=".09572" p1="439" p2="441"/>
		<Constraint d=".09572" p1="442" p2="443"/>
		<Constraint d=".09572" p1="442" p2="444"/>
		<Constraint d=".09572" p1="445" p2="446"/>
		<Constraint d=".09572" p1="445" p2="447"/>
		<Constraint d=".09572" p1="448" p2="449"/>
		<Constraint d=".09572" p1="448" p2="450"/>
		<Constraint d=".09572" p1="451" p2="452"/>
		<Constraint d=".09572" p1="451" p2="453"/>
		<Constraint d=".09572" p1="454" p2="455"/>
		<Constraint d=".09572" p1="454" p2="456"/>
		<Constraint d=".09572" p1="457" p2="458"/>
		<Constraint d=".09572" p1="457" p2="459"/>
		<Constraint d=".09572" p1="460" p2="461"/>
		<Constraint d=".09572" p1="460" p2="462"/>
		<Constraint d=".09572" p1="463" p2="464"/>
		<Constraint d=".09572" p1="463" p2="465"/>
		<Constraint d=".09572" p1="466" p2="467"/>
		<Constraint d=".09572" p1="466" p2="468"/>
		<Constraint d=".09572" p1="469" p2="470"/>
		<Constraint d=".09572" p1="469" p2="471"/>
		<Constraint d=".09572" p1="472" p2="473"/>
		<Constraint d=".09572" p1="472" p2="474"/>
		<Constraint d=".09572" p1="475" p2="476"/>
		<Constraint d=".09572" p1="475" p2="477"/>
		<Constraint d=".09572" p1="478" p2="479"/>
		<Constraint d=".09572" p1="478" p2="480"/>
		<Constraint d=".09572" p1="481" p2="482"/>
		<Constraint d=".09572" p1="481" p2="483"/>
		<Constraint d=".09572" p1="484" p2="485"/>
		<Constraint d=".09572" p1="484" p2="486"/>
		<Constraint d=".09572" p1="487" p2="488"/>
		<Constraint d=".09572" p1="487" p2="489"/>
		<Constraint d=".09572" p1="490" p2="491"/>
		<Constraint d=".09572" p1="490" p2="492"/>
		<Constraint d=".09572" p1="493" p2="494"/>
		<Constraint d=".09572" p1="493" p2="495"/>
		<Constraint d=".09572" p1="496" p2="497"/>
		<Constraint d=".09572" p1="496" p2="498"/>
		<Constraint d=".09572" p1="499" p2="500"/>
		<Constraint d=".09572" p1="499" p2="501"/>
		<Constraint d=".09572" p1="502" p2="503"/>
		<Constraint d=".09572" p1="502" p2="504"/>
		<Constraint d=".09572" p1="505" p2="506"/>
		<Constraint d=".09572" p1="505" p2="507"/>
		<Constraint d=".09572" p1="508" p2="509"/>
		<Constraint d=".09572" p1="508" p2="510"/>
		<Constraint d=".09572" p1="511" p2="512"/>
		<Constraint d=".09572" p1="511" p2="513"/>
		<Constraint d=".09572" p1="514" p2="515"/>
		<Constraint d=".09572" p1="514" p2="516"/>
		<Constraint d=".09572" p1="517" p2="518"/>
		<Constraint d=".09572" p1="517" p2="519"/>
		<Constraint d=".09572" p1="520" p2="521"/>
		<Constraint d=".09572" p1="520" p2="522"/>
		<Constraint d=".09572" p1="523" p2="524"/>
		<Constraint d=".09572" p1="523" p2="525"/>
		<Constraint d=".09572" p1="526" p2="527"/>
		<Constraint d=".09572" p1="526" p2="528"/>
		<Constraint d=".09572" p1="529" p2="530"/>
		<Constraint d=".09572" p1="529" p2="531"/>
		<Constraint d=".09572" p1="532" p2="533"/>
		<Constraint d=".09572" p1="532" p2="534"/>
		<Constraint d=".09572" p1="535" p2="536"/>
		<Constraint d=".09572" p1="535" p2="537"/>
		<Constraint d=".09572" p1="538" p2="539"/>
		<Constraint d=".09572" p1="538" p2="540"/>
		<Constraint d=".09572" p1="541" p2="542"/>
		<Constraint d=".09572" p1="541" p2="543"/>
		<Constraint d=".09572" p1="544" p2="545"/>
		<Constraint d=".09572" p1="544" p2="546"/>
		<Constraint d=".09572" p1="547" p2="548"/>
		<Constraint d=".09572" p1="547" p2="549"/>
		<Constraint d=".09572" p1="550" p2="551"/>
		<Constraint d=".09572" p1="550" p2="552"/>
		<Constraint d=".09572" p1="553" p2="554"/>
		<Constraint d=".09572" p1="553" p2="555"/>
		<Constraint d=".09572" p1="556" p2="557"/>
		<Constraint d=".09572" p1="556" p2="558"/>
		<Constraint d=".09572" p1="559" p2="560"/>
		<Constraint d=".09572" p1="559" p2="561"/>
		<Constraint d=".09572" p1="562" p2="563"/>
		<Constraint d=".09572" p1="562" p2="564"/>
		<Constraint d=".09572" p1="565" p2="566"/>
		<Constraint d=".09572" p1="565" p2="567"/>
		<Constraint d=".09572" p1="568" p2="569"/>
		<Constraint d=".09572" p1="568" p2="570"/>
		<Constraint d=".09572" p1="571" p2="572"/>
		<Constraint d=".09572" p1="571" p2="573"/>
		<Constraint d=".09572" p1="574" p2="575"/>
		<Constraint d=".09572" p1="574" p2="576"/>
		<Constraint d=".09572" p1="577" p2="578"/>
		<Constraint d=".09572" p1="577" p2="579"/>
		<Constraint d=".09572" p1="580" p2="581"/>
		<Constraint d=".09572" p1="580" p2="582"/>
		<Constraint d=".09572" p1="583" p2="584"/>
		<Constraint d=".09572" p1="583" p2="585"/>
		<Constraint d=".09572" p1="586" p2="587"/>
		<Constraint d=".09572" p1="586" p2="588"/>
		<Constraint d=".09572" p1="589" p2="590"/>
		<Constraint d=".09572" p1="589" p2="591"/>
		<Constraint d=".09572" p1="592" p2="593"/>
		<Constraint d=".09572" p1="592" p2="594"/>
		<Constraint d=".09572" p1="595" p2="596"/>
		<Constraint d=".09572" p1="595" p2="597"/>
		<Constraint d=".09572" p1="598" p2="599"/>
		<Constraint d=".09572" p1="598" p2="600"/>
		<Constraint d=".09572" p1="601" p2="602"/>
		<Constraint d=".09572" p1="601" p2="603"/>
		<Constraint d=".09572" p1="604" p2="605"/>
		<Constraint d=".09572" p1="604" p2="606"/>
		<Constraint d=".09572" p1="607" p2="608"/>
		<Constraint d=".09572" p1="607" p2="609"/>
		<Constraint d=".09572" p1="610" p2="611"/>
		<Constraint d=".09572" p1="610" p2="612"/>
		<Constraint d=".09572" p1="613" p2="614"/>
		<Constraint d=".09572" p1="613" p2="615"/>
		<Constraint d=".09572" p1="616" p2="617"/>
		<Constraint d=".09572" p1="616" p2="618"/>
		<Constraint d=".09572" p1="619" p2="620"/>
		<Constraint d=".09572" p1="619" p2="621"/>
		<Constraint d=".09572" p1="622" p2="623"/>
		<Constraint d=".09572" p1="622" p2="624"/>
		<Constraint d=".09572" p1="625" p2="626"/>
		<Constraint d=".09572" p1="625" p2="627"/>
		<Constraint d=".09572" p1="628" p2="629"/>
		<Constraint d=".09572" p1="628" p2="630"/>
		<Constraint d=".09572" p1="631" p2="632"/>
		<Constraint d=".09572" p1="631" p2="633"/>
		<Constraint d=".09572" p1="634" p2="635"/>
		<Constraint d=".09572" p1="634" p2="636"/>
		<Constraint d=".09572" p1="637" p2="638"/>
		<Constraint d=".09572" p1="637" p2="639"/>
		<Constraint d=".09572" p1="640" p2="641"/>
		<Constraint d=".09572" p1="640" p2="642"/>
		<Constraint d=".09572" p1="643" p2="644"/>
		<Constraint d=".09572" p1="643" p2="645"/>
		<Constraint d=".09572" p1="646" p2="647"/>
		<Constraint d=".09572" p1="646" p2="648"/>
		<Constraint d=".09572" p1="649" p2="650"/>
		<Constraint d=".09572" p1="649" p2="651"/>
		<Constraint d=".09572" p1="652" p2="653"/>
		<Constraint d=".09572" p1="652" p2="654"/>
		<Constraint d=".09572" p1="655" p2="656"/>
		<Constraint d=".09572" p1="655" p2="657"/>
		<Constraint d=".09572" p1="658" p2="659"/>
		<Constraint d=".09572" p1="658" p2="660"/>
		<Constraint d=".09572" p1="661" p2="662"/>
		<Constraint d=".09572" p1="661" p2="663"/>
		<Constraint d=".09572" p1="664" p2="665"/>
		<Constraint d=".09572" p1="664" p2="666"/>
		<Constraint d=".09572" p1="667" p2="668"/>
		<Constraint d=".09572" p1="667" p2="669"/>
		<Constraint d=".09572" p1="670" p2="671"/>
		<Constraint d=".09572" p1="670" p2="672"/>
		<Constraint d=".09572" p1="673" p2="674"/>
		<Constraint d=".09572" p1="673" p2="675"/>
		<Constraint d=".09572" p1="676" p2="677"/>
		<Constraint d=".09572" p1="676" p2="678"/>
		<Constraint d=".09572" p1="679" p2="680"/>
		<Constraint d=".09572" p1="679" p2="681"/>
		<Constraint d=".09572" p1="682" p2="683"/>
		<Constraint d=".09572" p1="682" p2="684"/>
		<Constraint d=".09572" p1="685" p2="686"/>
		<Constraint d=".09572" p1="685" p2="687"/>
		<Constraint d=".09572" p1="688" p2="689"/>
		<Constraint d=".09572" p1="688" p2="690"/>
		<Constraint d=".09572" p1="691" p2="692"/>
		<Constraint d=".09572" p1="691" p2="693"/>
		<Constraint d=".09572" p1="694" p2="695"/>
		<Constraint d=".09572" p1="694" p2="696"/>
		<Constraint d=".09572" p1="697" p2="698"/>
		<Constraint d=".09572" p1="697" p2="699"/>
		<Constraint d=".09572" p1="700" p2="701"/>
		<Constraint d=".09572" p1="700" p2="702"/>
		<Constraint d=".09572" p1="703" p2="704"/>
		<Constraint d=".09572" p1="703" p2="705"/>
		<Constraint d=".09572" p1="706" p2="707"/>
		<Constraint d=".09572" p1="706" p2="708"/>
		<Constraint d=".09572" p1="709" p2="710"/>
		<Constraint d=".09572" p1="709" p2="711"/>
		<Constraint d=".09572" p1="712" p2="713"/>
		<Constraint d=".09572" p1="712" p2="714"/>
		<Constraint d=".09572" p1="715" p2="716"/>
		<Constraint d=".09572" p1="715" p2="717"/>
		<Constraint d=".09572" p1="718" p2="719"/>
		<Constraint d=".09572" p1="718" p2="720"/>
		<Constraint d=".15139006545247014" p1="23" p2="24"/>
		<Constraint d=".15139006545247014" p1="26" p2="27"/>
		<Constraint d=".15139006545247014" p1="29" p2="30"/>
		<Constraint d=".15139006545247014" p1="32" p2="33"/>
		<Constraint d=".15139006545247014" p1="35" p2="36"/>
		<Constraint d=".15139006545247014" p1="38" p2="39"/>
		<Constraint d=".15139006545247014" p1="41" p2="42"/>
		<Constraint d=".15139006545247014" p1="44" p2="45"/>
		<Constraint d=".15139006545247014" p1="47" p2="48"/>
		<Constraint d=".15139006545247014" p1="50" p2="51"/>
		<Constraint d=".15139006545247014" p1="53" p2="54"/>
		<Constraint d=".15139006545247014" p1="56" p2="57"/>
		<Constraint d=".15139006545247014" p1="59" p2="60"/>
		<Constraint d=".15139006545247014" p1="62" p2="63"/>
		<Constraint d=".15139006545247014" p1="65" p2="66"/>
		<Constraint d=".15139006545247014" p1="68" p2="69"/>
		<Constraint d=".15139006545247014" p1="71" p2="72"/>
		<Constraint d=".15139006545247014" p1="74" p2="75"/>
		<Constraint d=".15139006545247014" p1="77" p2="78"/>
		<Constraint d=".15139006545247014" p1="80" p2="81"/>
		<Constraint d=".15139006545247014" p1="83" p2="84"/>
		<Constraint d=".15139006545247014" p1="86" p2="87"/>
		<Constraint d=".15139006545247014" p1="89" p2="90"/>
		<Constraint d=".15139006545247014" p1="92" p2="93"/>
		<Constraint d=".15139006545247014" p1="95" p2="96"/>
		<Constraint d=".15139006545247014" p1="98" p2="99"/>
		<Constraint d=".15139006545247014" p1="101" p2="102"/>
		<Constraint d=".15139006545247014" p1="104" p2="105"/>
		<Constraint d=".15139006545247014" p1="107" p2="108"/>
		<Constraint d=".15139006545247014" p1="110" p2="111"/>
		<Constraint d=".15139006545247014" p1="113" p2="114"/>
		<Constraint d=".15139006545247014" p1="116" p2="117"/>
		<Constraint d=".15139006545247014" p1="119" p2="120"/>
		<Constraint d=".15139006545247014" p1="122" p2="123"/>
		<Constraint d=".15139006545247014" p1="125" p2="126"/>
		<Constraint d=".15139006545247014" p1="128" p2="129"/>
		<Constraint d=".15139006545247014" p1="131" p2="132"/>
		<Constraint d=".15139006545247014" p1="134" p2="135"/>
		<Constraint d=".15139006545247014" p1="137" p2="138"/>
		<Constraint d=".15139006545247014" p1="140" p2="141"/>
		<Constraint d=".15139006545247014" p1="143" p2="144"/>
		<Constraint d=".15139006545247014" p1="146" p2="147"/>
		<Constraint d=".15139006545247014" p1="149" p2="150"/>
		<Constraint d=".15139006545247014" p1="152" p2="153"/>
		<Constraint d=".15139006545247014" p1="155" p2="156"/>
		<Constraint d=".15139006545247014" p1="158" p2="159"/>
		<Constraint d=".15139006545247014" p1="161" p2="162"/>
		<Constraint d=".15139006545247014" p1="164" p2="165"/>
		<Constraint d=".15139006545247014" p1="167" p2="168"/>
		<Constraint d=".15139006545247014" p1="170" p2="171"/>
		<Constraint d=".15139006545247014" p1="173" p2="174"/>
		<Constraint d=".15139006545247014" p1="176" p2="177"/>
		<Constraint d=".15139006545247014" p1="179" p2="180"/>
		<Constraint d=".15139006545247014" p1="182" p2="183"/>
		<Constraint d=".15139006545247014" p1="185" p2="186"/>
		<Constraint d=".15139006545247014" p1="188" p2="189"/>
		<Constraint d=".15139006545247014" p1="191" p2="192"/>
		<Constraint d=".15139006545247014" p1="194" p2="195"/>
		<Constraint d=".15139006545247014" p1="197" p2="198"/>
		<Constraint d=".15139006545247014" p1="200" p2="201"/>
		<Constraint d=".15139006545247014" p1="203" p2="204"/>
		<Constraint d=".15139006545247014" p1="206" p2="207"/>
		<Constraint d=".15139006545247014" p1="209" p2="210"/>
		<Constraint d=".15139006545247014" p1="212" p2="213"/>
		<Constraint d=".15139006545247014" p1="215" p2="216"/>
		<Constraint d=".15139006545247014" p1="218" p2="219"/>
		<Constraint d=".15139006545247014" p1="221" p2="222"/>
		<Constraint d=".15139006545247014" p1="224" p2="225"/>
		<Constraint d=".15139006545247014" p1="227" p2="228"/>
		<Constraint d=".15139006545247014" p1="230" p2="231"/>
		<Constraint d=".15139006545247014" p1="233" p2="234"/>
		<Constraint d=".15139006545247014" p1="236" p2="237"/>
		<Constraint d=".15139006545247014" p1="239" p2="240"/>
		<Constraint d=".15139006545247014" p1="242" p2="243"/>
		<Constraint d=".15139006545247014" p1="245" p2="246"/>
		<Constraint d=".15139006545247014" p1="248" p2="249"/>
		<Constraint d=".15139006545247014" p1="251" p2="252"/>
		<Constraint d=".15139006545247014" p1="254" p2="255"/>
		<Constraint d=".15139006545247014" p1="257" p2="258"/>
		<Constraint d=".15139006545247014" p1="260" p2="261"/>
		<Constraint d=".15139006545247014" p1="263" p2="264"/>
		<Constraint d=".15139006545247014" p1="266" p2="267"/>
		<Constraint d=".15139006545247014" p1="269" p2="270"/>
		<Constraint d=".15139006545247014" p1="272" p2="273"/>
		<Constraint d=".15139006545247014" p1="275" p2="276"/>
		<Constraint d=".15139006545247014" p1="278" p2="279"/>
		<Constraint d=".15139006545247014" p1="281" p2="282"/>
		<Constraint d=".15139006545247014" p1="284" p2="285"/>
		<Constraint d=".15139006545247014" p1="287" p2="288"/>
		<Constraint d=".15139006545247014" p1="290" p2="291"/>
		<Constraint d=".15139006545247014" p1="293" p2="294"/>
		<Constraint d=".15139006545247014" p1="296" p2="297"/>
		<Constraint d=".15139006545247014" p1="299" p2="300"/>
		<Constraint d=".15139006545247014" p1="302" p2="303"/>
		<Constraint d=".15139006545247014" p1="305" p2="306"/>
		<Constraint d=".15139006545247014" p1="308" p2="309"/>
		<Constraint d=".15139006545247014" p1="311" p2="312"/>
		<Constraint d=".15139006545247014" p1="314" p2="315"/>
		<Constraint d=".15139006545247014" p1="317" p2="318"/>
		<Constraint d=".15139006545247014" p1="320" p2="321"/>
		<Constraint d=".15139006545247014" p1="323" p2="324"/>
		<Constraint d=".15139006545247014" p1="326" p2="327"/>
		<Constraint d=".15139006545247014" p1="329" p2="330"/>
		<Constraint d=".15139006545247014" p1="332" p2="333"/>
		<Constraint d=".15139006545247014" p1="335" p2="336"/>
		<Constraint d=".15139006545247014" p1="338" p2="339"/>
		<Constraint d=".15139006545247014" p1="341" p2="342"/>
		<Constraint d=".15139006545247014" p1="344" p2="345"/>
		<Constraint d=".15139006545247014" p1="347" p2="348"/>
		<Constraint d=".15139006545247014" p1="350" p2="351"/>
		<Constraint d=".15139006545247014" p1="353" p2="354"/>
		<Constraint d=".15139006545247014" p1="356" p2="357"/>
		<Constraint d=".15139006545247014" p1="359" p2="360"/>
		<Constraint d=".15139006545247014" p1="362" p2="363"/>
		<Constraint d=".15139006545247014" p1="365" p2="366"/>
		<Constraint d=".15139006545247014" p1="368" p2="369"/>
		<Constraint d=".15139006545247014" p1="371" p2="372"/>
		<Constraint d=".15139006545247014" p1="374" p2="375"/>
		<Constraint d=".15139006545247014" p1="377" p2="378"/>
		<Constraint d=".15139006545247014" p1="380" p2="381"/>
		<Constraint d=".15139006545247014" p1="383" p2="384"/>
		<Constraint d=".15139006545247014" p1="386" p2="387"/>
		<Constraint d=".15139006545247014" p1="389" p2="390"/>
		<Constraint d=".15139006545247014" p1="392" p2="393"/>
		<Constraint d=".15139006545247014" p1="395" p2="396"/>
		<Constraint d=".15139006545247014" p1="398" p2="399"/>
		<Constraint d=".15139006545247014" p1="401" p2="402"/>
		<Constraint d=".15139006545247014" p1="404" p2="405"/>
		<Constraint d=".15139006545247014" p1="407" p2="408"/>
		<Constraint d=".15139006545247014" p1="410" p2="411"/>
		<Constraint d=".15139006545247014" p1="413" p2="414"/>
		<Constraint d=".15139006545247014" p1="416" p2="417"/>
		<Constraint d=".15139006545247014" p1="419" p2="420"/>
		<Constraint d=".15139006545247014" p1="422" p2="423"/>
		<Constraint d=".15139006545247014" p1="425" p2="426"/>
		<Constraint d=".15139006545247014" p1="428" p2="429"/>
		<Constraint d=".15139006545247014" p1="431" p2="432"/>
		<Constraint d=".15139006545247014" p1="434" p2="435"/>
		<Constraint d=".15139006545247014" p1="437" p2="438"/>
		<Constraint d=".15139006545247014" p1="440" p2="441"/>
		<Constraint d=".15139006545247014" p1="443" p2="444"/>
		<Constraint d=".15139006545247014" p1="446" p2="447"/>
		<Constraint d=".15139006545247014" p1="449" p2="450"/>
		<Constraint d=".15139006545247014" p1="452" p2="453"/>
		<Constraint d=".15139006545247014" p1="455" p2="456"/>
		<Constraint d=".15139006545247014" p1="458" p2="459"/>
		<Constraint d=".15139006545247014" p1="461" p2="462"/>
		<Constraint d=".15139006545247014" p1="464" p2="465"/>
		<Constraint d=".15139006545247014" p1="467" p2="468"/>
		<Constraint d=".15139006545247014" p1="470" p2="471"/>
		<Constraint d=".15139006545247014" p1="473" p2="474"/>
		<Constraint d=".15139006545247014" p1="476" p2="477"/>
		<Constraint d=".15139006545247014" p1="479" p2="480"/>
		<Constraint d=".15139006545247014" p1="482" p2="483"/>
		<Constraint d=".15139006545247014" p1="485" p2="486"/>
		<Constraint d=".15139006545247014" p1="488" p2="489"/>
		<Constraint d=".15139006545247014" p1="491" p2="492"/>
		<Constraint d=".15139006545247014" p1="494" p2="495"/>
		<Constraint d=".15139006545247014" p1="497" p2="498"/>
		<Constraint d=".15139006545247014" p1="500" p2="501"/>
		<Constraint d=".15139006545247014" p1="503" p2="504"/>
		<Constraint d=".15139006545247014" p1="506" p2="507"/>
		<Constraint d=".15139006545247014" p1="509" p2="510"/>
		<Constraint d=".15139006545247014" p1="512" p2="513"/>
		<Constraint d=".15139006545247014" p1="515" p2="516"/>
		<Constraint d=".15139006545247014" p1="518" p2="519"/>
		<Constraint d=".15139006545247014" p1="521" p2="522"/>
		<Constraint d=".15139006545247014" p1="524" p2="525"/>
		<Constraint d=".15139006545247014" p1="527" p2="528"/>
		<Constraint d=".15139006545247014" p1="530" p2="531"/>
		<Constraint d=".15139006545247014" p1="533" p2="534"/>
		<Constraint d=".15139006545247014" p1="536" p2="537"/>
		<Constraint d=".15139006545247014" p1="539" p2="540"/>
		<Constraint d=".15139006545247014" p1="542" p2="543"/>
		<Constraint d=".15139006545247014" p1="545" p2="546"/>
		<Constraint d=".15139006545247014" p1="548" p2="549"/>
		<Constraint d=".15139006545247014" p1="551" p2="552"/>
		<Constraint d=".15139006545247014" p1="554" p2="555"/>
		<Constraint d=".15139006545247014" p1="557" p2="558"/>
		<Constraint d=".15139006545247014" p1="560" p2="561"/>
		<Constraint d=".15139006545247014" p1="563" p2="564"/>
		<Constraint d=".15139006545247014" p1="566" p2="567"/>
		<Constraint d=".15139006545247014" p1="569" p2="570"/>
		<Constraint d=".15139006545247014" p1="572" p2="573"/>
		<Constraint d=".15139006545247014" p1="575" p2="576"/>
		<Constraint d=".15139006545247014" p1="578" p2="579"/>
		<Constraint d=".15139006545247014" p1="581" p2="582"/>
		<Constraint d=".15139006545247014" p1="584" p2="585"/>
		<Constraint d=".15139006545247014" p1="587" p2="588"/>
		<Constraint d=".15139006545247014" p1="590" p2="591"/>
		<Constraint d=".15139006545247014" p1="593" p2="594"/>
		<Constraint d=".15139006545247014" p1="596" p2="597"/>
		<Constraint d=".15139006545247014" p1="599" p2="600"/>
		<Constraint d=".15139006545247014" p1="602" p2="603"/>
		<Constraint d=".15139006545247014" p1="605" p2="606"/>
		<Constraint d=".15139006545247014" p1="608" p2="609"/>
		<Constraint d=".15139006545247014" p1="611" p2="612"/>
		<Constraint d=".15139006545247014" p1="614" p2="615"/>
		<Constraint d=".15139006545247014" p1="617" p2="618"/>
		<Constraint d=".15139006545247014" p1="620" p2="621"/>
		<Constraint d=".15139006545247014" p1="623" p2="624"/>
		<Constraint d=".15139006545247014" p1="626" p2="627"/>
		<Constraint d=".15139006545247014" p1="629" p2="630"/>
		<Constraint d=".15139006545247014" p1="632" p2="633"/>
		<Constraint d=".15139006545247014" p1="635" p2="636"/>
		<Constraint d=".15139006545247014" p1="638" p2="639"/>
		<Constraint d=".15139006545247014" p1="641" p2="642"/>
		<Constraint d=".15139006545247014" p1="644" p2="645"/>
		<Constraint d=".15139006545247014" p1="647" p2="648"/>
		<Constraint d=".15139006545247014" p1="650" p2="651"/>
		<Constraint d=".15139006545247014" p1="653" p2="654"/>
		<Constraint d=".15139006545247014" p1="656" p2="657"/>
		<Constraint d=".15139006545247014" p1="659" p2="660"/>
		<Constraint d=".15139006545247014" p1="662" p2="663"/>
		<Constraint d=".15139006545247014" p1="665" p2="666"/>
		<Constraint d=".15139006545247014" p1="668" p2="669"/>
		<Constraint d=".15139006545247014" p1="671" p2="672"/>
		<Constraint d=".15139006545247014" p1="674" p2="675"/>
		<Constraint d=".15139006545247014" p1="677" p2="678"/>
		<Constraint d=".15139006545247014" p1="680" p2="681"/>
		<Constraint d=".15139006545247014" p1="683" p2="684"/>
		<Constraint d=".15139006545247014" p1="686" p2="687"/>
		<Constraint d=".15139006545247014" p1="689" p2="690"/>
		<Constraint d=".15139006545247014" p1="692" p2="693"/>
		<Constraint d=".15139006545247014" p1="695" p2="696"/>
		<Constraint d=".15139006545247014" p1="698" p2="699"/>
		<Constraint d=".15139006545247014" p1="701" p2="702"/>
		<Constraint d=".15139006545247014" p1="704" p2="705"/>
		<Constraint d=".15139006545247014" p1="707" p2="708"/>
		<Constraint d=".15139006545247014" p1="710" p2="711"/>
		<Constraint d=".15139006545247014" p1="713" p2="714"/>
		<Constraint d=".15139006545247014" p1="716" p2="717"/>
		<Constraint d=".15139006545247014" p1="719" p2="720"/>
	</Constraints>
	<Forces>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".1522" k="265265.6" p1="4" p2="1"/>
				<Bond d=".1229" k="476976" p1="4" p2="5"/>
				<Bond d=".1335" k="410032" p1="4" p2="6"/>
				<Bond d=".1522" k="265265.6" p1="14" p2="8"/>
				<Bond d=".1229" k="476976" p1="14" p2="15"/>
				<Bond d=".1526" k="259408" p1="8" p2="10"/>
				<Bond d=".1449" k="282001.6" p1="8" p2="6"/>
				<Bond d=".1335" k="410032" p1="14" p2="16"/>
				<Bond d=".1449" k="282001.6" p1="18" p2="16"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k="3.3472" p1="0" p2="1" p3="4" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="0" p2="1" p3="4" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="10.46" p1="1" p2="4" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="10.46" p1="1" p2="4" p3="6" p4="8" periodicity="2" phase="3.14159265359"/>
				<Torsion k="3.3472" p1="2" p2="1" p3="4" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="2" p2="1" p3="4" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="3.3472" p1="3" p2="1" p3="4" p4="5" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="3" p2="1" p3="4" p4="5" periodicity="3" phase="3.14159265359"/>
				<Torsion k="1.6736" p1="4" p2="6" p3="8" p4="10" periodicity="3" phase="0"/>
				<Torsion k="8.368" p1="4" p2="6" p3="8" p4="10" periodicity="2" phase="0"/>
				<Torsion k="8.368" p1="4" p2="6" p3="8" p4="10" periodicity="1" phase="0"/>
				<Torsion k="1.75728" p1="4" p2="6" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k="1.12968" p1="4" p2="6" p3="8" p4="14" periodicity="2" phase="0"/>
				<Torsion k="10.46" p1="5" p2="4" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="8.368" p1="5" p2="4" p3="6" p4="7" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="5" p2="4" p3="6" p4="8" periodicity="2" phase="3.14159265359"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="6" p2="8" p3="10" p4="13" periodicity="3" phase="0"/>
				<Torsion k="2.3012" p1="6" p2="8" p3="14" p4="16" periodicity="3" phase="3.14159265359"/>
				<Torsion k="6.61072" p1="6" p2="8" p3="14" p4="16" periodicity="2" phase="3.14159265359"/>
				<Torsion k="1.8828" p1="6" p2="8" p3="14" p4="16" periodicity="1" phase="3.14159265359"/>
				<Torsion k="10.46" p1="8" p2="14" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
				<Torsion k="10.46" p1="8" p2="14" p3="16" p4="18" periodicity="2" phase="3.14159265359"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="11" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="12" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="9" p2="8" p3="10" p4="13" periodicity="3" phase="0"/>
				<Torsion k="3.3472" p1="9" p2="8" p3="14" p4="15" periodicity="1" phase="0"/>
				<Torsion k=".33472" p1="9" p2="8" p3="14" p4="15" periodicity="3" phase="3.14159265359"/>
				<Torsion k="1.6736" p1="10" p2="8" p3="14" p4="16" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="10" p2="8" p3="14" p4="16" periodicity="2" phase="0"/>
				<Torsion k=".8368" p1="10" p2="8" p3="14" p4="16" periodicity="1" phase="0"/>
				<Torsion k=".650844444444" p1="11" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="12" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k=".650844444444" p1="13" p2="10" p3="8" p4="14" periodicity="3" phase="0"/>
				<Torsion k="10.46" p1="15" p2="14" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
				<Torsion k="8.368" p1="15" p2="14" p3="16" p4="17" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="15" p2="14" p3="16" p4="18" periodicity="2" phase="3.14159265359"/>
				<Torsion k="43.932" p1="1" p2="6" p3="4" p4="5" periodicity="2" phase="3.14159265359"/>
				<Torsion k="4.6024" p1="4" p2="8" p3="6" p4="7" periodicity="2" phase="3.14159265359"/>
				<Torsion k="43.932" p1="8" p2="16" p3="14" p4="15" periodicity="2" phase="3.14159265359"/>
				<Torsion k="4.6024" p1="14" p2="18" p3="16" p4="17" periodicity="2" phase="3.14159265359"/>
			</Torsions>
		</Force>
		<Force alpha="0" cutoff=".8" dispersionCorrection="1" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="4" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".4577296" q="-.3662" sig=".339966950842"/>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".0656888" q=".1123" sig=".264953278775"/>
				<Particle eps=".359824" q=".5972" sig=".339966950842"/>
				<Particle eps=".87864" q="-.5679" sig=".295992190115"/>
				<Particle eps=".71128" q="-.4157" sig=".324999852378"/>
				<Particle eps=".0656888" q=".2719" sig=".106907846177"/>
				<Particle eps=".4577296" q=".0337" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0823" sig=".247135304412"/>
				<Particle eps=".4577296" q="-.1825" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".0656888" q=".0603" sig=".264953278775"/>
				<Particle eps=".359824" q=".5973" sig=".339966950842"/>
				<Particle eps=".87864" q="-.5679" sig=".295992190115"/>
				<Particle eps=".71128" q="-.4157" sig=".324999852378"/>
				<Particle eps=".0656888" q=".2719" sig=".106907846177"/>
				<Particle eps=".4577296" q="-.149" sig=".339966950842"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
				<Particle eps=".0656888" q=".0976" sig=".247135304412"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps=".635968" q="-.834" sig=".3150752406575124"/>
				<Particle eps="0" q=".417" sig="1"/>
				<Particle eps="0" q=".417" sig="1"/>
			</Particles>
			<Exceptions>
				<Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="2" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="3" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="1" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="2" p2="4" q="0" sig="1"/>
				<Exception eps="0" p1="3" p2="4" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="0" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps="0" p1="1" p2="5" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="2" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps=".1201216125765884" p1="3" p2="5" q="-.05314595374161" sig=".280472734445"/>
				<Exception eps="0" p1="4" p2="5" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="0" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps="0" p1="1" p2="6" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="2" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps=".10807766844265286" p1="3" p2="6" q="-.03890257610563" sig=".2949765655765"/>
				<Exception eps="0" p1="4" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="5" p2="6" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="1" p2="7" q="-.08297478347674" sig=".2234373985095"/>
				<Exception eps="0" p1="4" p2="7" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="5" p2="7" q="-.12867662352932996" sig=".201450018146"/>
				<Exception eps="0" p1="6" p2="7" q="0" sig="1"/>
				<Exception eps=".2288648" p1="1" p2="8" q="-.010284112553020001" sig=".339966950842"/>
				<Exception eps="0" p1="4" p2="8" q="0" sig="1"/>
				<Exception eps=".3170881327580709" p1="5" p2="8" q="-.015948518620589998" sig=".3179795704785"/>
				<Exception eps="0" p1="6" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="8" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="4" p2="9" q=".040957950283479996" sig=".293551127627"/>
				<Exception eps="0" p1="6" p2="9" q="0" sig="1"/>
				<Exception eps=".0328444" p1="7" p2="9" q=".018647800874209995" sig=".1770215752945"/>
				<Exception eps="0" p1="8" p2="9" q="0" sig="1"/>
				<Exception eps=".20291752979375635" p1="4" p2="10" q="-.09082413033699999" sig=".339966950842"/>
				<Exception eps="0" p1="6" p2="10" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="7" p2="10" q="-.04135144179274999" sig=".2234373985095"/>
				<Exception eps="0" p1="8" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="9" p2="10" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="11" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="11" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="11" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="11" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="12" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="12" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="12" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="12" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="6" p2="13" q="-.02088891664443" sig=".2949765655765"/>
				<Exception eps="0" p1="8" p2="13" q="0" sig="1"/>
				<Exception eps=".0328444" p1="9" p2="13" q=".00413557334577" sig=".2560442915935"/>
				<Exception eps="0" p1="10" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="13" q="0" sig="1"/>
				<Exception eps="0" p1="12" p2="13" q="0" sig="1"/>
				<Exception eps=".179912" p1="4" p2="14" q=".29725618109748" sig=".339966950842"/>
				<Exception eps="0" p1="6" p2="14" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="7" p2="14" q=".13533817086470998" sig=".2234373985095"/>
				<Exception eps="0" p1="8" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="9" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="10" p2="14" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="11" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".0768706816204982" p1="12" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".0768706816204982" p1="13" p2="14" q=".03001431299427" sig=".3024601148085"/>
				<Exception eps=".3952717606912996" p1="6" p2="15" q=".19672994630798998" sig=".3104960212465"/>
				<Exception eps="0" p1="8" p2="15" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="9" p2="15" q="-.038948459420609996" sig=".27156374726349997"/>
				<Exception eps=".3170881327580709" p1="10" p2="15" q=".08636809045275" sig=".3179795704785"/>
				<Exception eps="0" p1="14" p2="15" q="0" sig="1"/>
				<Exception eps=".35564" p1="6" p2="16" q=".14400535073117002" sig=".324999852378"/>
				<Exception eps="0" p1="8" p2="16" q="0" sig="1"/>
				<Exception eps=".10807766844265286" p1="9" p2="16" q="-.02851008026263" sig=".28606757839499997"/>
				<Exception eps=".28529542140034425" p1="10" p2="16" q=".06322101637825" sig=".33248340161"/>
				<Exception eps="0" p1="14" p2="16" q="0" sig="1"/>
				<Exception eps="0" p1="15" p2="16" q="0" sig="1"/>
				<Exception eps=".08670021359327786" p1="8" p2="17" q=".007635855278989999" sig=".2234373985095"/>
				<Exception eps="0" p1="14" p2="17" q="0" sig="1"/>
				<Exception eps=".1201216125765884" p1="15" p2="17" q="-.12867662352932996" sig=".201450018146"/>
				<Exception eps="0" p1="16" p2="17" q="0" sig="1"/>
				<Exception eps=".2288648" p1="8" p2="18" q="-.004184414992899999" sig=".339966950842"/>
				<Exception eps="0" p1="14" p2="18" q="0" sig="1"/>
				<Exception eps=".3170881327580709" p1="15" p2="18" q=".07051422179429999" sig=".3179795704785"/>
				<Exception eps="0" p1="16" p2="18" q="0" sig="1"/>
				<Exception eps="0" p1="17" p2="18" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="19" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="19" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="19" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="19" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="20" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="20" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="20" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="20" q="0" sig="1"/>
				<Exception eps="0" p1="19" p2="20" q="0" sig="1"/>
				<Exception eps=".0768706816204982" p1="14" p2="21" q=".048580380567840004" sig=".293551127627"/>
				<Exception eps="0" p1="16" p2="21" q="0" sig="1"/>
				<Exception eps=".0328444" p1="17" p2="21" q=".022114524487519997" sig=".1770215752945"/>
				<Exception eps="0" p1="18" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="19" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="20" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="22" p2="23" q="0" sig="1"/>
				<Exception eps="0" p1="22" p2="24" q="0" sig="1"/>
				<Exception eps="0" p1="23" p2="24" q="0" sig="1"/>
				<Exception eps="0" p1="25" p2="26" q="0" sig="1"/>
				<Exception eps="0" p1="25" p2="27" q="0" sig="1"/>
				<Exception eps="0" p1="26" p2="27" q="0" sig="1"/>
				<Exception eps="0" p1="28" p2="29" q="0" sig="1"/>
				<Exception eps="0" p1="28" p2="30" q="0" sig="1"/>
				<Exception eps="0" p1="29" p2="30" q="0" sig="1"/>
				<Exception eps="0" p1="31" p2="32" q="0" sig="1"/>
				<Exception eps="0" p1="31" p2="33" q="0" sig="1"/>
				<Exception eps="0" p1="32" p2="33" q="0" sig="1"/>
				<Exception eps="0" p1="34" p2="35" q="0" sig="1"/>
				<Exception eps="0" p1="34" p2="36" q="0" sig="1"/>
				<Exception eps="0" p1="35" p2="36" q="0" sig="1"/>
				<Exception eps="0" p1="37" p2="38" q="0" sig="1"/>
				<Exception eps="0" p1="37" p2="39" q="0" sig="1"/>
				<Exception eps="0" p1="38" p2="39" q="0" sig="1"/>
				<Exception eps="0" p1="40" p2="41" q="0" sig="1"/>
				<Exception eps="0" p1="40" p2="42" q="0" sig="1"/>
				<Exception eps="0" p1="41" p2="42" q="0" sig="1"/>
				<Exception eps="0" p1="43" p2="44" q="0" sig="1"/>
				<Exception eps="0" p1="43" p2="45" q="0" sig="1"/>
				<Exception eps="0" p1="44" p2="45" q="0" sig="1"/>
				<Exception eps="0" p1="46" p2="47" q="0" sig="1"/>
				<Exception eps="0" p1="46" p2="48" q="0" sig="1"/>
				<Exception eps="0" p1="47" p2="48" q="0" sig="1"/>
				<Exception eps="0" p1="49" p2="50" q="0" sig="1"/>
				<Exception eps="0" p1="49" p2="51" q="0" sig="1"/>
				<Exception eps="0" p1="50" p2="51" q="0" sig="1"/>
				<Exception eps="0" p1="52" p2="53" q="0" sig="1"/>
				<Exception eps="0" p1="52" p2="54" q="0" sig="1"/>
				<Exception eps="0" p1="53" p2="54" q="0" sig="1"/>
				<Exception eps="0" p1="55" p2="56" q="0" sig="1"/>
				<Exception eps="0" p1="55" p2="57" q="0" sig="1"/>
				<Exception eps="0" p1="56" p2="57" q="0" sig="1"/>
				<Exception eps="0" p1="58" p2="59" q="0" sig="1"/>
				<Exception eps="0" p1="58" p2="60" q="0" sig="1"/>
				<Exception eps="0" p1="59" p2="60" q="0" sig="1"/>
				<Exception eps="0" p1="61" p2="62" q="0" sig="1"/>
				<Exception eps="0" p1="61" p2="63" q="0" sig="1"/>
				<Exception eps="0" p1="62" p2="63" q="0" sig="1"/>
				<Exception eps="0" p1="64" p2="65" q="0" sig="1"/>
				<Exception eps="0" p1="64" p2="66" q="0" sig="1"/>
				<Exception eps="0" p1="65" p2="66" q="0" sig="1"/>
				<Exception eps="0" p1="67" p2="68" q="0" sig="1"/>
				<Exception eps="0" p1="67" p2="69" q="0" sig="1"/>
				<Exception eps="0" p1="68" p2="69" q="0" sig="1"/>
				<Exception eps="0" p1="70" p2="71" q="0" sig="1"/>
				<Exception eps="0" p1="70" p2="72" q="0" sig="1"/>
				<Exception eps="0" p1="71" p2="72" q="0" sig="1"/>
				<Exception eps="0" p1="73" p2="74" q="0" sig="1"/>
				<Exception eps="0" p1="73" p2="75" q="0" sig="1"/>
				<Exception eps="0" p1="74" p2="75" q="0" sig="1"/>
				<Exception eps="0" p1="76" p2="77" q="0" sig="1"/>
				<Exception eps="0" p1="76" p2="78" q="0" sig="1"/>
				<Exception eps="0" p1="77" p2="78" q="0" sig="1"/>
				<Exception eps="0" p1="79" p2="80" q="0" sig="1"/>
				<Exception eps="0" p1="79" p2="81" q="0" sig="1"/>
				<Exception eps="0" p1="80" p2="81" q="0" sig="1"/>
				<Exception eps="0" p1="82" p2="83" q="0" sig="1"/>
				<Exception eps="0" p1="82" p2="84" q="0" sig="1"/>
				<Exception eps="0" p1="83" p2="84" q="0" sig="1"/>
				<Exception eps="0" p1="85" p2="86" q="0" sig="1"/>
				<Exception eps="0" p1="85" p2="87" q="0" sig="1"/>
				<Exception eps="0" p1="86" p2="87" q="0" sig="1"/>
				<Exception eps="0" p1="88" p2="89" q="0" sig="1"/>
				<Exception eps="0" p1="88" p2="90" q="0" sig="1"/>
				<Exception eps="0" p1="89" p2="90" q="0" sig="1"/>
				<Exception eps="0" p1="91" p2="92" q="0" sig="1"/>
				<Exception eps="0" p1="91" p2="93" q="0" sig="1"/>
				<Exception eps="0" p1="92" p2="93" q="0" sig="1"/>
				<Exception eps="0" p1="94" p2="95" q="0" sig="1"/>
				<Exception eps="0" p1="94" p2="96" q="0" sig="1"/>
				<Exception eps="0" p1="95" p2="96" q="0" sig="1"/>
				<Exception eps="0" p1="97" p2="98" q="0" sig="1"/>
				<Exception eps="0" p1="97" p2="99" q="0" sig="1"/>
				<Exception eps="0" p1="98" p2="99" q="0" sig="1"/>
				<Exception eps="0" p1="100" p2="101" q="0" sig="1"/>
				<Exception eps="0" p1="100" p2="102" q="0" sig="1"/>
				<Exception eps="0" p1="101" p2="102" q="0" sig="1"/>
				<Exception eps="0" p1="103" p2="104" q="0" sig="1"/>
				<Exception eps="0" p1="103" p2="105" q="0" sig="1"/>
				<Exception eps="0" p1="104" p2="105" q="0" sig="1"/>
				<Exception eps="0" p1="106" p2="107" q="0" sig="1"/>
				<Exception eps="0" p1="106" p2="108" q="0" sig="1"/>
				<Exception eps="0" p1="107" p2="108" q="0" sig="1"/>
				<Exception eps="0" p1="109" p2="110" q="0" sig="1"/>
				<Exception eps="0" p1="109" p2="111" q="0" sig="1"/>
				<Exception eps="0" p1="110" p2="111" q="0" sig="1"/>
				<Exception eps="0" p1="112" p2="113" q="0" sig="1"/>
				<Exception eps="0" p1="112" p2="114" q="0" sig="1"/>
				<Exception eps="0" p1="113" p2="114" q="0" sig="1"/>
				<Exception eps="0" p1="115" p2="116" q="0" sig="1"/>
				<Exception eps="0" p1="115" p2="117" q="0" sig="1"/>
				<Exception eps="0" p1="116" p2="117" q="0" sig="1"/>
				<Exception eps="0" p1="118" p2="119" q="0" sig="1"/>
				<Exception eps="0" p1="118" p2="120" q="0" sig="1"/>
				<Exception eps="0" p1="119" p2="120" q="0" sig="1"/>
				<Exception eps="0" p1="121" p2="122" q="0" sig="1"/>
				<Exception eps="0" p1="121" p2="123" q="0" sig="1"/>
				<Exception eps="0" p1="122" p2="123" q="0" sig="1"/>
				<Exception eps="0" p1="124" p2="125" q="0" sig="1"/>
				<Exception eps="0" p1="124" p2="126" q="0" sig="1"/>
				<Exception eps="0" p1="125" p2="126" q="0" sig="1"/>
				<Exception eps="0" p1="127" p2="128" q="0" sig="1"/>
				<Exception eps="0" p1="127" p2="129" q="0" sig="1"/>
				<Exception eps="0" p1="128" p2="129" q="0" sig="1"/>
				<Exception eps="0" p1="130" p2="131" q="0" sig="1"/>
				<Exception eps="0" p1="130" p2="132" q="0" sig="1"/>
				<Exception eps="0" p1="131" p2="132" q="0" sig="1"/>
				<Exception eps="0" p1="133" p2="134" q="0" sig="1"/>
				<Exception eps="0" p1="133" p2="135" q="0" sig="1"/>
				<Exception eps="0" p1="134" p2="135" q="0" sig="1"/>
				<Exception eps="0" p1="136" p2="137" q="0" sig="1"/>
				<Exception eps="0" p1="136" p2="138" q="0" sig="1"/>
				<Exception eps="0" p1="137" p2="138" q="0" sig="1"/>
				<Exception eps="0" p1="139" p2="140" q="0" sig="1"/>
				<Exception eps="0" p1="139" p2="141" q="0" sig="1"/>
				<Exception eps="0" p1="140" p2="141" q="0" sig="1"/>
				<Exception eps="0" p1="142" p2="143" q="0" sig="1"/>
				<Exception eps="0" p1="142" p2="144" q="0" sig="1"/>
				<Exception eps="0" p1="143" p2="144" q="0" sig="1"/>
				<Exception eps="0" p1="145" p2="146" q="0" sig="1"/>
				<Exception eps="0" p1="145" p2="147" q="0" sig="1"/>
				<Exception eps="0" p1="146" p2="147" q="0" sig="1"/>
				<Exception eps="0" p1="148" p2="149" q="0" sig="1"/>
				<Exception eps="0" p1="148" p2="150" q="0" sig="1"/>
				<Exception eps="0" p1="149" p2="150" q="0" sig="1"/>
				<Exception eps="0" p1="151" p2="152" q="0" sig="1"/>
				<Exception eps="0" p1="151" p2="153" q="0" sig="1"/>
				<Exception eps="0" p1="152" p2="153" q="0" sig="1"/>
				<Exception eps="0" p1="154" p2="155" q="0" sig="1"/>
				<Exception eps="0" p1="154" p2="156" q="0" sig="1"/>
				<Exception eps="0" p1="155" p2="156" q="0" sig="1"/>
				<Exception eps="0" p1="157" p2="158" q="0" sig="1"/>
				<Exception eps="0" p1="157" p2="159" q="0" sig="1"/>
				<Exception eps="0" p1="158" p2="159" q="0" sig="1"/>
				<Exception eps="0" p1="160" p2="161" q="0" sig="1"/>
				<Exception eps="0" p1="160" p2="162" q="0" sig="1"/>
				<Exception eps="0" p1="161" p2="162" q="0" sig="1"/>
				<Exception eps="0" p1="163" p2="164" q="0" sig="1"/>
				<Exception eps="0" p1="163" p2="165" q="0" sig="1"/>
				<Exception eps="0" p1="164" p2="165" q="0" sig="1"/>
				<Exception eps="0" p1="166" p2="167" q="0" sig="1"/>
				<Exception eps="0" p1="166" p2="168" q="0" sig="1"/>
				<Exception eps="0" p1="167" p2="168" q="0" sig="1"/>
				<Exception eps="0" p1="169" p2="170" q="0" sig="1"/>
				<Exception eps="0" p1="169" p2="171" q="0" sig="1"/>
				<Exception eps="0" p1="170" p2="171" q="0" sig="1"/>
				<Exception eps="0" p1="172" p2="173" q="0" sig="1"/>
				<Exception eps="0" p1="172" p2="174" q="0" sig="1"/>
				<Exception eps="0" p1="173" p2="174" q="0" sig="1"/>
				<Exception eps="0" p1="175" p2="176" q="0" sig="1"/>
				<Exception eps="0" p1="175" p2="177" q="0" sig="1"/>
				<Exception eps="0" p1="176" p2="177" q="0" sig="1"/>
				<Exception eps="0" p1="178" p2="179" q="0" sig="1"/>
				<Exception eps="0" p1="178" p2="180" q="0" sig="1"/>
				<Exception eps="0" p1="179" p2="180" q="0" sig="1"/>
				<Exception eps="0" p1="181" p2="182" q="0" sig="1"/>
				<Exception eps="0" p1="181" p2="183" q="0" sig="1"/>
				<Exception eps="0" p1="182" p2="183" q="0" sig="1"/>
				<Exception eps="0" p1="184" p2="185" q="0" sig="1"/>
				<Exception eps="0" p1="184" p2="186" q="0" sig="1"/>
				<Exception eps="0" p1="185" p2="186" q="0" sig="1"/>
				<Exception eps="0" p1="187" p2="188" q="0" sig="1"/>
				<Exception eps="0" p1="187" p2="189" q="0" sig="1"/>
				<Exception eps="0" p1="188" p2="189" q="0" sig="1"/>
				<Exception eps="0" p1="190" p2="191" q="0" sig="1"/>
				<Exception eps="0" p1="190" p2="192" q="0" sig="1"/>
				<Exception eps="0" p1="191" p2="192" q="0" sig="1"/>
				<Exception eps="0" p1="193" p2="194" q="0" sig="1"/>
				<Exception eps="0" p1="193" p2="195" q="0" sig="1"/>
				<Exception eps="0" p1="194" p2="195" q="0" sig="1"/>
				<Exception eps="0" p1="196" p2="197" q="0" sig="1"/>
				<Exception eps="0" p1="196" p2="198" q="0" sig="1"/>
				<Exception eps="0" p1="197" p2="198" q="0" sig="1"/>
				<Exception eps="0" p1="199" p2="200" q="0" sig="1"/>
				<Exception eps="0" p1="199" p2="201" q="0" sig="1"/>
				<Exception eps="0" p1="200" p2="201" q="0" sig="1"/>
				<Exception eps="0" p1="202" p2="203" q="0" sig="1"/>
				<Exception eps="0" p1="202" p2="204" q="0" sig="1"/>
				<Exception eps="0" p1="203" p2="204" q="0" sig="1"/>
				<Exception eps="0" p1="205" p2="206" q="0" sig="1"/>
				<Exception eps="0" p1="205" p2="207" q="0" sig="1"/>
				<Exception eps="0" p1="206" p2="207" q="0" sig="1"/>
				<Exception eps="0" p1="208" p2="209" q="0" sig="1"/>
				<Exception eps="0" p1="208" p2="210" q="0" sig="1"/>
				<Exception eps="0" p1="209" p2="210" q="0" sig="1"/>
				<Exception eps="0" p1="211" p2="212" q="0" sig="1"/>
				<Exception eps="0" p1="211" p2="213" q="0" sig="1"/>
				<Exception eps="0" p1="212" p2="213" q="0" sig="1"/>
				<Exception eps="0" p1="214" p2="215" q="0" sig="1"/>
				<Exception eps="0" p1="214" p2="216" q="0" sig="1"/>
				<Exception eps="0" p1="215" p2="216" q="0" sig="1"/>
				<Exception eps="0" p1="217" p2="218" q="0" sig="1"/>
				<Exception eps="0" p1="217" p2="219" q="0" sig="1"/>
				<Exception eps="0" p1="218" p2="219" q="0" sig="1"/>
				<Exception eps="0" p1="220" p2="221" q="0" sig="1"/>
				<Exception eps="0" p1="220" p2="222" q="0" sig="1"/>
				<Exception eps="0" p1="221" p2="222" q="0" sig="1"/>
				<Exception eps="0" p1="223" p2="224" q="0" sig="1"/>
				<Exception eps="0" p1="223" p2="225" q="0" sig="1"/>
				<Exception eps="0" p1="224" p2="225" q="0" sig="1"/>
				<Exception eps="0" p1="226" p2="227" q="0" sig="1"/>
				<Exception eps="0" p1="226" p2="228" q="0" sig="1"/>
				<Exception eps="0" p1="227" p2="228" q="0" sig="1"/>
				<Exception eps="0" p1="229" p2="230" q="0" sig="1"/>
				<Exception eps="0" p1="229" p2="231" q="0" sig="1"/>
				<Exception eps="0" p1="230" p2="231" q="0" sig="1"/>
				<Exception eps="0" p1="232" p2="233" q="0" sig="1"/>
				<Exception eps="0" p1="232" p2="234" q="0" sig="1"/>
				<Exception eps="0" p1="233" p2="234" q="0" sig="1"/>
				<Exception eps="0" p1="235" p2="236" q="0" sig="1"/>
				<Exception eps="0" p1="235" p2="237" q="0" sig="1"/>
				<Exception eps="0" p1="236" p2="237" q="0" sig="1"/>
				<Exception eps="0" p1="238" p2="239" q="0" sig="1"/>
				<Exception eps="0" p1="238" p2="240" q="0" sig="1"/>
				<Exception eps="0" p1="239" p2="240" q="0" sig="1"/>
				<Exception eps="0" p1="241" p2="242" q="0" sig="1"/>
				<Exception eps="0" p1="241" p2="243" q="0" sig="1"/>
				<Exception eps="0" p1="242" p2="243" q="0" sig="1"/>
				<Exception eps="0" p1="244" p2="245" q="0" sig="1"/>
				<Exception eps="0" p1="244" p2="246" q="0" sig="1"/>
				<Exception eps="0" p1="245" p2="246" q="0" sig="1"/>
				<Exception eps="0" p1="247" p2="248" q="0" sig="1"/>
				<Exception eps="0" p1="247" p2="249" q="0" sig="1"/>
				<Exception eps="0" p1="248" p2="249" q="0" sig="1"/>
				<Exception eps="0" p1="250" p2="251" q="0" sig="1"/>
				<Exception eps="0" p1="250" p2="252" q="0" sig="1"/>
				<Exception eps="0" p1="251" p2="252" q="0" sig="1"/>
				<Exception eps="0" p1="253" p2="254" q="0" sig="1"/>
				<Exception eps="0" p1="253" p2="255" q="0" sig="1"/>
				<Exception eps="0" p1="254" p2="255" q="0" sig="1"/>
				<Exception eps="0" p1="256" p2="257" q="0" sig="1"/>
				<Exception eps="0" p1="256" p2="258" q="0" sig="1"/>
				<Exception eps="0" p1="257" p2="258" q="0" sig="1"/>
				<Exception eps="0" p1="259" p2="260" q="0" sig="1"/>
				<Exception eps="0" p1="259" p2="261" q="0" sig="1"/>
				<Exception eps="0" p1="260" p2="261" q="0" sig="1"/>
				<Exception eps="0" p1="262" p2="263" q="0" sig="1"/>
				<Exception eps="0" p1="262" p2="264" q="0" sig="1"/>
				<Exception eps="0" p1="263" p2="264" q="0" sig="1"/>
				<Exception eps="0" p1="265" p2="266" q="0" sig="1"/>
				<Exception eps="0" p1="265" p2="267" q="0" sig="1"/>
				<Exception eps="0" p1="266" p2="267" q="0" sig="1"/>
				<Exception eps="0" p1="268" p2="269" q="0" sig="1"/>
				<Exception eps="0" p1="268" p2="270" q="0" sig="1"/>
				<Exception eps="0" p1="269" p2="270" q="0" sig="1"/>
				<Exception eps="0" p1="271" p2="272" q="0" sig="1"/>
				<Exception eps="0" p1="271" p2="273" q="0" sig="1"/>
				<Exception eps="0" p1="272" p2="273" q="0" sig="1"/>
				<Exception eps="0" p1="274" p2="275" q="0" sig="1"/>
				<Exception eps="0" p1="274" p2="276" q="0" sig="1"/>
				<Exception eps="0" p1="275" p2="276" q="0" sig="1"/>
				<Exception eps="0" p1="277" p2="278" q="0" sig="1"/>
				<Exception eps="0" p1="277" p2="279" q="0" sig="1"/>
				<Exception eps="0" p1="278" p2="279" q="0" sig="1"/>
				<Exception eps="0" p1="280" p2="281" q="0" sig="1"/>
				<Exception eps="0" p1="280" p2="282" q="0" sig="1"/>
				<Exception eps="0" p1="281" p2="282" q="0" sig="1"/>
				<Exception eps="0" p1="283" p2="284" q="0" sig="1"/>
				<Exception eps="0" p1="283" p2="285" q="0" sig="1"/>
				<Exception eps="0" p1="284" p2="285" q="0" sig="1"/>
				<Exception eps="0" p1="286" p2="287" q="0" sig="1"/>
				<Exception eps="0" p1="286" p2="288" q="0" sig="1"/>
				<Exception eps="0" p1="287" p2="288" q="0" sig="1"/>
				<Exception eps="0" p1="289" p2="290" q="0" sig="1"/>
				<Exception eps="0" p1="289" p2="291" q="0" sig="1"/>
				<Exception eps="0" p1="290" p2="291" q="0" sig="1"/>
				<Exception eps="0" p1="292" p2="293" q="0" sig="1"/>
				<Exception eps="0" p1="292" p2="294" q="0" sig="1"/>
				<Exception eps="0" p1="293" p2="294" q="0" sig="1"/>
				<Exception eps="0" p1="295" p2="296" q="0" sig="1"/>
				<Exception eps="0" p1="295" p2="297" q="0" sig="1"/>
				<Exception eps="0" p1="296" p2="297" q="0" sig="1"/>
				<Exception eps="0" p1="298" p2="299" q="0" sig="1"/>
				<Exception eps="0" p1="298" p2="300" q="0" sig="1"/>
				<Exception eps="0" p1="299" p2="300" q="0" sig="1"/>
				<Exception eps="0" p1="301" p2="302" q="0" sig="1"/>
				<Exception eps="0" p1="301" p2="303" q="0" sig="1"/>
				<Exception eps="0" p1="302" p2="303" q="0" sig="1"/>
				<Exception eps="0" p1="304" p2="305" q="0" sig="1"/>
				<Exception eps="0" p1="304" p2="306" q="0" sig="1"/>
				<Exception eps="0" p1="305" p2="306" q="0" sig="1"/>
				<Exception eps="0" p1="307" p2="308" q="0" sig="1"/>
				<Exception eps="0" p1="307" p2="309" q="0" sig="1"/>
				<Exception eps="0" p1="308" p2="309" q="0" sig="1"/>
				<Exception eps="0" p1="310" p2="311" q="0" sig="1"/>
				<Exception eps="0" p1="310" p2="312" q="0" sig="1"/>
				<Exception eps="0" p1="311" p2="312" q="0" sig="1"/>
				<Exception eps="0" p1="313" p2="314" q="0" sig="1"/>
				<Exception eps="0" p1="313" p2="315" q="0" sig="1"/>
				<Exception eps="0" p1="314" p2="315" q="0" sig="1"/>
				<Exception eps="0" p1="316" p2="317" q="0" sig="1"/>
				<Exception eps="0" p1="316" p2="318" q="0" sig="1"/>
				<Exception eps="0" p1="317" p2="318" q="0" sig="1"/>
				<Exception eps="0" p1="319" p2="320" q="0" sig="1"/>
				<Exception eps="0" p1="319" p2="321" q="0" sig="1"/>
				<Exception eps="0" p1="320" p2="321" q="0" sig="1"/>
				<Exception eps="0" p1="322" p2="323" q="0" sig="1"/>
				<Exception eps="0" p1="322" p2="324" q="0" sig="1"/>
				<Exception eps="0" p1="323" p2="324" q="0" sig="1"/>
				<Exception eps="0" p1="325" p2="326" q="0" sig="1"/>
				<Exception eps="0" p1="325" p2="327" q="0" sig="1"/>
				<Exception eps="0" p1="326" p2="327" q="0" sig="1"/>
				<Exception eps="0" p1="328" p2="329" q="0" sig="1"/>
				<Exception eps="0" p1="328" p2="330" q="0" sig="1"/>
				<Exception eps="0" p1="329" p2="330" q="0" sig="1"/>
				<Exception eps="0" p1="331" p2="332" q="0" sig="1"/>
				<Exception eps="0" p1="331" p2="333" q="0" sig="1"/>
				<Exception eps="0" p1="332" p2="333" q="0" sig="1"/>
				<Exception eps="0" p1="334" p2="335" q="0" sig="1"/>
				<Exception eps="0" p1="334" p2="336" q="0" sig="1"/>
				<Exception eps="0" p1="335" p2="336" q="0" sig="1"/>
				<Exception eps="0" p1="337" p2="338" q="0" sig="1"/>
				<Exception eps="0" p1="337" p2="339" q="0" sig="1"/>
				<Exception eps="0" p1="338" p2="339" q="0" sig="1"/>
				<Exception eps="0" p1="340" p2="341" q="0" sig="1"/>
				<Exception eps="0" p1="340" p2="342" q="0" sig="1"/>
				<Exception eps="0" p1="341" p2="342" q="0" sig="1"/>
				<Exception eps="0" p1="343" p2="344" q="0" sig="1"/>
				<Exception eps="0" p1="343" p2="345" q="0" sig="1"/>
				<Exception eps="0" p1="344" p2="345" q="0" sig="1"/>
				<Exception eps="0" p1="346" p2="347" q="0" sig="1"/>
				<Exception eps="0" p1="346" p2="348" q="0" sig="1"/>
				<Exception eps="0" p1="347" p2="348" q="0" sig="1"/>
				<Exception eps="0" p1="349" p2="350" q="0" sig="1"/>
				<Exception eps="0" p1="349" p2="351" q="0" sig="1"/>
				<Exception eps="0" p1="350" p2="351" q="0" sig="1"/>
				<Exception eps="0" p1="352" p2="353" q="0" sig="1"/>
				<Exception eps="0" p1="352" p2="354" q="0" sig="1"/>
				<Exception eps="0" p1="353" p2="354" q="0" sig="1"/>
				<Exception eps="0" p1="355" p2="356" q="0" sig="1"/>
				<Exception eps="0" p1="355" p2="357" q="0" sig="1"/>
				<Exception eps="0" p1="356" p2="357" q="0" sig="1"/>
				<Exception eps="0" p1="358" p2="359" q="0" sig="1"/>
				<Exception eps="0" p1="358" p2="360" q="0" sig="1"/>
				<Exception eps="0" p1="359" p2="360" q="0" sig="1"/>
				<Exception eps="0" p1="361" p2="362" q="0" sig="1"/>
				<Exception eps="0" p1="361" p2="363" q="0" sig="1"/>
				<Exception eps="0" p1="362" p2="363" q="0" sig="1"/>
				<Exception eps="0" p1="364" p2="365" q="0" sig="1"/>
				<Exception eps="0" p1="364" p2="366" q="0" sig="1"/>
				<Exception eps="0" p1="365" p2="366" q="0" sig="1"/>
				<Exception eps="0" p1="367" p2="368" q="0" sig="1"/>
				<Exception eps="0" p1="367" p2="369" q="0" sig="1"/>
				<Exception eps="0" p1="368" p2="369" q="0" sig="1"/>
				<Exception eps="0" p1="370" p2="371" q="0" sig="1"/>
				<Exception eps="0" p1="370" p2="372" q="0" sig="1"/>
				<Exception eps="0" p1="371" p2="372" q="0" sig="1"/>
				<Exception eps="0" p1="373" p2="374" q="0" sig="1"/>
				<Exception eps="0" p1="373" p2="375" q="0" sig="1"/>
				<Exception eps="0" p1="374" p2="375" q="0" sig="1"/>
				<Exception eps="0" p1="376" p2="377" q="0" sig="1"/>
				<Exception eps="0" p1="376" p2="378" q="0" sig="1"/>
				<Exception eps="0" p1="377" p2="378" q="0" sig="1"/>
				<Exception eps="0" p1="379" p2="380" q="0" sig="1"/>
				<Exception eps="0" p1="379" p2="381" q="0" sig="1"/>
				<Exception eps="0" p1="380" p2="381" q="0" sig="1"/>
				<Exception eps="0" p1="382" p2="383" q="0" sig="1"/>
				<Exception eps="0" p1="382" p2="384" q="0" sig="1"/>
				<Exception eps="0" p1="383" p2="384" q="0" sig="1"/>
				<Exception eps="0" p1="385" p2="386" q="0" sig="1"/>
				<Exception eps="0" p1="385" p2="387" q="0" sig="1"/>
				<Exception eps="0" p1="386" p2="387" q="0" sig="1"/>
				<Exception eps="0" p1="388" p2="389" q="0" sig="1"/>
				<Exception eps="0" p1="388" p2="390" q="0" sig="1"/>
				<Exception eps="0" p1="389" p2="390" q="0" sig="1"/>
				<Exception eps="0" p1="391" p2="392" q="0" sig="1"/>
				<Exception eps="0" p1="391" p2="393" q="0" sig="1"/>
				<Exception eps="0" p1="392" p2="393" q="0" sig="1"/>
				<Exception eps="0" p1="394" p2="395" q="0" sig="1"/>
				<Exception eps="0" p1="394" p2="396" q="0" sig="1"/>
				<Exception eps="0" p1="395" p2="396" q="0" sig="1"/>
				<Exception eps="0" p1="397" p2="398" q="0" sig="1"/>
				<Exception eps="0" p1="397" p2="399" q="0" sig="1"/>
				<Exception eps="0" p1="398" p2="399" q="0" sig="1"/>
				<Exception eps="0" p1="400" p2="401" q="0" sig="1"/>
				<Exception eps="0" p1="400" p2="402" q="0" sig="1"/>
				<Exception eps="0" p1="401" p2="402" q="0" sig="1"/>
				<Exception eps="0" p1="403" p2="404" q="0" sig="1"/>
				<Exception eps="0" p1="403" p2="405" q="0" sig="1"/>
				<Exception eps="0" p1="404" p2="405" q="0" sig="1"/>
				<Exception eps="0" p1="406" p2="407" q="0" sig="1"/>
				<Exception eps="0" p1="406" p2="408" q="0" sig="1"/>
				<Exception eps="0" p1="407" p2="408" q="0" sig="1"/>
				<Exception eps="0" p1="409" p2="410" q="0" sig="1"/>
				<Exception eps="0" p1="409" p2="411" q="0" sig="1"/>
				<Exception eps="0" p1="410" p2="411" q="0" sig="1"/>
				<Exception eps="0" p1="412" p2="413" q="0" sig="1"/>
				<Exception eps="0" p1="412" p2="414" q="0" sig="1"/>
				<Exception eps="0" p1="413" p2="414" q="0" sig="1"/>
				<Exception eps="0" p1="415" p2="416" q="0" sig="1"/>
				<Exception eps="0" p1="415" p2="417" q="0" sig="1"/>
				<Exception eps="0" p1="416" p2="417" q="0" sig="1"/>
				<Exception eps="0" p1="418" p2="419" q="0" sig="1"/>
				<Exception eps="0" p1="418" p2="420" q="0" sig="1"/>
				<Exception eps="0" p1="419" p2="420" q="0" sig="1"/>
				<Exception eps="0" p1="421" p2="422" q="0" sig="1"/>
				<Exception eps="0" p1="421" p2="423" q="0" sig="1"/>
				<Exception eps="0" p1="422" p2="423" q="0" sig="1"/>
				<Exception eps="0" p1="424" p2="425" q="0" sig="1"/>
				<Exception eps="0" p1="424" p2="426" q="0" sig="1"/>
				<Exception eps="0" p1="425" p2="426" q="0" sig="1"/>
				<Exception eps="0" p1="427" p2="428" q="0" sig="1"/>
				<Exception eps="0" p1="427" p2="429" q="0" sig="1"/>
				<Exception eps="0" p1="428" p2="429" q="0" sig="1"/>
				<Exception eps="0" p1="430" p2="431" q="0" sig="1"/>
				<Exception eps="0" p1="430" p2="432" q="0" sig="1"/>
				<Exception eps="0" p1="431" p2="432" q="0" sig="1"/>
				<Exception eps="0" p1="433" p2="434" q="0" sig="1"/>
				<Exception eps="0" p1="433" p2="435" q="0" sig="1"/>
				<Exception eps="0" p1="434" p2="435" q="0" sig="1"/>
				<Exception eps="0" p1="436" p2="437" q="0" sig="1"/>
				<Exception eps="0" p1="436" p2="438" q="0" sig="1"/>
				<Exception eps="0" p1="437" p2="438" q="0" sig="1"/>
				<Exception eps="0" p1="439" p2="440" q="0" sig="1"/>
				<Exception eps="0" p1="439" p2="441" q="0" sig="1"/>
				<Exception eps="0" p1="440" p2="441" q="0" sig="1"/>
				<Exception eps="0" p1="442" p2="443" q="0" sig="1"/>
				<Exception eps="0" p1="442" p2="444" q="0" sig="1"/>
				<Exception eps="0" p1="443" p2="444" q="0" sig="1"/>
				<Exception eps="0" p1="445" p2="446" q="0" sig="1"/>
				<Exception eps="0" p1="445" p2="447" q="0" sig="1"/>
				<Exception eps="0" p1="446" p2="447" q="0" sig="1"/>
				<Exception eps="0" p1="448" p2="449" q="0" sig="1"/>
				<Exception eps="0" p1="448" p2="450" q="0" sig="1"/>
				<Exception eps="0" p1="449" p2="450" q="0" sig="1"/>
				<Exception eps="0" p1="451" p2="452" q="0" sig="1"/>
				<Exception eps="0" p1="451" p2="453" q="0" sig="1"/>
				<Exception eps="0" p1="452" p2="453" q="0" sig="1"/>
				<Exception eps="0" p1="454" p2="455" q="0" sig="1"/>
				<Exception eps="0" p1="454" p2="456" q="0" sig="1"/>
				<Exception eps="0" p1="455" p2="456" q="0" sig="1"/>
				<Exception eps="0" p1="457" p2="458" q="0" sig="1"/>
				<Exception eps="0" p1="457" p2="459" q="0" sig="1"/>
				<Exception eps="0" p1="458" p2="459" q="0" sig="1"/>
				<Exception eps="0" p1="460" p2="461" q="0" sig="1"/>
				<Exception eps="0" p1="460" p2="462" q="0" sig="1"/>
				<Exception eps="0" p1="461" p2="462" q="0" sig="1"/>
				<Exception eps="0" p1="463" p2="464" q="0" sig="1"/>
				<Exception eps="0" p1="463" p2="465" q="0" sig="1"/>
				<Exception eps="0" p1="464" p2="465" q="0" sig="1"/>
				<Exception eps="0" p1="466" p2="467" q="0" sig="1"/>
				<Exception eps="0" p1="466" p2="468" q="0" sig="1"/>
				<Exception eps="0" p1="467" p2="468" q="0" sig="1"/>
				<Exception eps="0" p1="469" p2="470" q="0" sig="1"/>
				<Exception eps="0" p1="469" p2="471" q="0" sig="1"/>
				<Exception eps="0" p1="470" p2="471" q="0" sig="1"/>
				<Exception eps="0" p1="472" p2="473" q="0" sig="1"/>
				<Exception eps="0" p1="472" p2="474" q="0" sig="1"/>
				<Exception eps="0" p1="473" p2="474" q="0" sig="1"/>
				<Exception eps="0" p1="475" p2="476" q="0" sig="1"/>
				<Exception eps="0" p1="475" p2="477" q="0" sig="1"/>
				<Exception eps="0" p1="476" p2="477" q="0" sig="1"/>
				<Exception eps="0" p1="478" p2="479" q="0" sig="1"/>
				<Exception eps="0" p1="478" p2="480" q="0" sig="1"/>
				<Exception eps="0" p1="479" p2="480" q="0" sig="1"/>
				<Exception eps="0" p1="481" p2="482" q="0" sig="1"/>
				<Exception eps="0" p1="481" p2="483" q="0" sig="1"/>
				<Exception eps="0" p1="482" p2="483" q="0" sig="1"/>
				<Exception eps="0" p1="484" p2="485" q="0" sig="1"/>
				<Exception eps="0" p1="484" p2="486" q="0" sig="1"/>
				<Exception eps="0" p1="485" p2="486" q="0" sig="1"/>
				<Exception eps="0" p1="487" p2="488" q="0" sig="1"/>
				<Exception eps="0" p1="487" p2="489" q="0" sig="1"/>
				<Exception eps="0" p1="488" p2="489" q="0" sig="1"/>
				<Exception eps="0" p1="490" p2="491" q="0" sig="1"/>
				<Exception eps="0" p1="490" p2="492" q="0" sig="1"/>
				<Exception eps="0" p1="491" p2="492" q="0" sig="1"/>
				<Exception eps="0" p1="493" p2="494" q="0" sig="1"/>
				<Exception eps="0" p1="493" p2="495" q="0" sig="1"/>
				<Exception eps="0" p1="494" p2="495" q="0" sig="1"/>
				<Exception eps="0" p1="496" p2="497" q="0" sig="1"/>
				<Exception eps="0" p1="496" p2="498" q="0" sig="1"/>
				<Exception eps="0" p1="497" p2="498" q="0" sig="1"/>
				<Exception eps="0" p1="499" p2="500" q="0" sig="1"/>
				<Exception eps="0" p1="499" p2="501" q="0" sig="1"/>
				<Exception eps="0" p1="500" p2="501" q="0" sig="1"/>
				<Exception eps="0" p1="502" p2="503" q="0" sig="1"/>
				<Exception eps="0" p1="502" p2="504" q="0" sig="1"/>
				<Exception eps="0" p1="503" p2="504" q="0" sig="1"/>
				<Exception eps="0" p1="505" p2="506" q="0" sig="1"/>
				<Exception eps="0" p1="505" p2="507" q="0" sig="1"/>
				<Exception eps="0" p1="506" p2="507" q="0" sig="1"/>
				<Exception eps="0" p1="508" p2="509" q="0" sig="1"/>
				<Exception eps="0" p1="508" p2="510" q="0" sig="1"/>
				<Exception eps="0" p1="509" p2="510" q="0" sig="1"/>
				<Exception eps="0" p1="511" p2="512" q="0" sig="1"/>
				<Exception eps="0" p1="511" p2="513" q="0" sig="1"/>
				<Exception eps="0" p1="512" p2="513" q="0" sig="1"/>
				<Exception eps="0" p1="514" p2="515" q="0" sig="1"/>
				<Exception eps="0" p1="514" p2="516" q="0" sig="1"/>
				<Exception eps="0" p1="515" p2="516" q="0" sig="1"/>
				<Exception eps="0" p1="517" p2="518" q="0" sig="1"/>
				<Exception eps="0" p1="517" p2="519" q="0" sig="1"/>
				<Exception eps="0" p1="518" p2="519" q="0" sig="1"/>
				<Exception eps="0" p1="520" p2="521" q="0" sig="1"/>
				<Exception eps="0" p1="520" p2="522" q="0" sig="1"/>
				<Exception eps="0" p1="521" p2="522" q="0" sig="1"/>
				<Exception eps="0" p1="523" p2="524" q="0" sig="1"/>
				<Exception eps="0" p1="523" p2="525" q="0" sig="1"/>
				<Exception eps="0" p1="524" p2="525" q="0" sig="1"/>
				<Exception eps="0" p1="526" p2="527" q="0" sig="1"/>
				<Exception eps="0" p1="526" p2="528" q="0" sig="1"/>
				<Exception eps="0" p1="527" p2="528" q="0" sig="1"/>
				<Exception eps="0" p1="529" p2="530" q="0" sig="1"/>
				<Exception eps="0" p1="529" p2="531" q="0" sig="1"/>
				<Exception eps="0" p1="530" p2="531" q="0" sig="1"/>
				<Exception eps="0" p1="532" p2="533" q="0" sig="1"/>
				<Exception eps="0" p1="532" p2="534" q="0" sig="1"/>
				<Exception eps="0" p1="533" p2="534" q="0" sig="1"/>
				<Exception eps="0" p1="535" p2="536" q="0" sig="1"/>
				<Exception eps="0" p1="535" p2="537" q="0" sig="1"/>
				<Exception eps="0" p1="536" p2="537" q="0" sig="1"/>
				<Exception eps="0" p1="538" p2="539" q="0" sig="1"/>
				<Exception eps="0" p1="538" p2="540" q="0" sig="1"/>
				<Exception eps="0" p1="539" p2="540" q="0" sig="1"/>
				<Exception eps="0" p1="541" p2="542" q="0" sig="1"/>
				<Exception eps="0" p1="541" p2="543" q="0" sig="1"/>
				<Exception eps="0" p1="542" p2="543" q="0" sig="1"/>
				<Exception eps="0" p1="544" p2="545" q="0" sig="1"/>
				<Exception eps="0" p1="544" p2="546" q="0" sig="1"/>
				<Exception eps="0" p1="545" p2="546" q="0" sig="1"/>
				<Exception eps="0" p1="547" p2="548" q="0" sig="1"/>
				<Exception eps="0" p1="547" p2="549" q="0" sig="1"/>
				<Exception eps="0" p1="548" p2="549" q="0" sig="1"/>
				<Exception eps="0" p1="550" p2="551" q="0" sig="1"/>
				<Exception eps="0" p1="550" p2="552" q="0" sig="1"/>
				<Exception eps="0" p1="551" p2="552" q="0" sig="1"/>
				<Exception eps="0" p1="553" p2="554" q="0" sig="1"/>
				<Exception eps="0" p1="553" p2="555" q="0" sig="1"/>
				<Exception eps="0" p1="554" p2="555" q="0" sig="1"/>
				<Exception eps="0" p1="556" p2="557" q="0" sig="1"/>
				<Exception eps="0" p1="556" p2="558" q="0" sig="1"/>
				<Exception eps="0" p1="557" p2="558" q="0" sig="1"/>
				<Exception eps="0" p1="559" p2="560" q="0" sig="1"/>
				<Exception eps="0" p1="559" p2="561" q="0" sig="1"/>
				<Exception eps="0" p1="560" p2="561" q="0" sig="1"/>
				<Exception eps="0" p1="562" p2="563" q="0" sig="1"/>
				<Exception eps="0" p1="562" p2="564" q="0" sig="1"/>
				<Exception eps="0" p1="563" p2="564" q="0" sig="1"/>
				<Exception eps="0" p1="565" p2="566" q="0" sig="1"/>
				<Exception eps="0" p1="565" p2="567" q="0" sig="1"/>
				<Exception eps="0" p1="566" p2="567" q="0" sig="1"/>
				<Exception eps="0" p1="568" p2="569" q="0" sig="1"/>
				<Exception eps="0" p1="568" p2="570" q="0" sig="1"/>
				<Exception eps="0" p1="569" p2="570" q="0" sig="1"/>
				<Exception eps="0" p1="571" p2="572" q="0" sig="1"/>
				<Exception eps="0" p1="571" p2="573" q="0" sig="1"/>
				<Exception eps="0" p1="572" p2="573" q="0" sig="1"/>
				<Exception eps="0" p1="574" p2="575" q="0" sig="1"/>
				<Exception eps="0" p1="574" p2="576" q="0" sig="1"/>
				<Exception eps="0" p1="575" p2="576" q="0" sig="1"/>
				<Exception eps="0" p1="577" p2="578" q="0" sig="1"/>
				<Exception eps="0" p1="577" p2="579" q="0" sig="1"/>
				<Exception eps="0" p1="578" p2="579" q="0" sig="1"/>
				<Exception eps="0" p1="580" p2="581" q="0" sig="1"/>
				<Exception eps="0" p1="580" p2="582" q="0" sig="1"/>
				<Exception eps="0" p1="581" p2="582" q="0" sig="1"/>
				<Exception eps="0" p1="583" p2="584" q="0" sig="1"/>
				<Exception eps="0" p1="583" p2="585" q="0" sig="1"/>
				<Exception eps="0" p1="584" p2="585" q="0" sig="1"/>
				<Exception eps="0" p1="586" p2="587" q="0" sig="1"/>
				<Exception eps="0" p1="586" p2="588" q="0" sig="1"/>
				<Exception eps="0" p1="587" p2="588" q="0" sig="1"/>
				<Exception eps="0" p1="589" p2="590" q="0" sig="1"/>
				<Exception eps="0" p1="589" p2="591" q="0" sig="1"/>
				<Exception eps="0" p1="590" p2="591" q="0" sig="1"/>
				<Exception eps="0" p1="592" p2="593" q="0" sig="1"/>
				<Exception eps="0" p1="592" p2="594" q="0" sig="1"/>
				<Exception eps="0" p1="593" p2="594" q="0" sig="1"/>
				<Exception eps="0" p1="595" p2="596" q="0" sig="1"/>
				<Exception eps="0" p1="595" p2="597" q="0" sig="1"/>
				<Exception eps="0" p1="596" p2="597" q="0" sig="1"/>
				<Exception eps="0" p1="598" p2="599" q="0" sig="1"/>
				<Exception eps="0" p1="598" p2="600" q="0" sig="1"/>
				<Exception eps="0" p1="599" p2="600" q="0" sig="1"/>
				<Exception eps="0" p1="601" p2="602" q="0" sig="1"/>
				<Exception eps="0" p1="601" p2="603" q="0" sig="1"/>
				<Exception eps="0" p1="602" p2="603" q="0" sig="1"/>
				<Exception eps="0" p1="604" p2="605" q="0" sig="1"/>
				<Exception eps="0" p1="604" p2="606" q="0" sig="1"/>
				<Exception eps="0" p1="605" p2="606" q="0" sig="1"/>
				<Exception eps="0" p1="607" p2="608" q="0" sig="1"/>
				<Exception eps="0" p1="607" p2="609" q="0" sig="1"/>
				<Exception eps="0" p1="608" p2="609" q="0" sig="1"/>
				<Exception eps="0" p1="610" p2="611" q="0" sig="1"/>
				<Exception eps="0" p1="610" p2="612" q="0" sig="1"/>
				<Exception eps="0" p1="611" p2="612" q="0" sig="1"/>
				<Exception eps="0" p1="613" p2="614" q="0" sig="1"/>
				<Exception eps="0" p1="613" p2="615" q="0" sig="1"/>
				<Exception eps="0" p1="614" p2="615" q="0" sig="1"/>
				<Exception eps="0" p1="616" p2="617" q="0" sig="1"/>
				<Exception eps="0" p1="616" p2="618" q="0" sig="1"/>
				<Exception eps="0" p1="617" p2="618" q="0" sig="1"/>
				<Exception eps="0" p1="619" p2="620" q="0" sig="1"/>
				<Exception eps="0" p1="619" p2="621" q="0" sig="1"/>
				<Exception eps="0" p1="620" p2="621" q="0" sig="1"/>
				<Exception eps="0" p1="622" p2="623" q="0" sig="1"/>
				<Exception eps="0" p1="622" p2="624" q="0" sig="1"/>
				<Exception eps="0" p1="623" p2="624" q="0" sig="1"/>
				<Exception eps="0" p1="625" p2="626" q="0" sig="1"/>
				<Exception eps="0" p1="625" p2="627" q="0" sig="1"/>
				<Exception eps="0" p1="626" p2="627" q="0" sig="1"/>
				<Exception eps="0" p1="628" p2="629" q="0" sig="1"/>
				<Exception eps="0" p1="628" p2="630" q="0" sig="1"/>
				<Exception eps="0" p1="629" p2="630" q="0" sig="1"/>
				<Exception eps="0" p1="631" p2="632" q="0" sig="1"/>
				<Exception eps="0" p1="631" p2="633" q="0" sig="1"/>
				<Exception eps="0" p1="632" p2="633" q="0" sig="1"/>
				<Exception eps="0" p1="634" p2="635" q="0" sig="1"/>
				<Exception eps="0" p1="634" p2="636" q="0" sig="1"/>
				<Exception eps="0" p1="635" p2="636" q="0" sig="1"/>
				<Exception eps="0" p1="637" p2="638" q="0" sig="1"/>
				<Exception eps="0" p1="637" p2="639" q="0" sig="1"/>
				<Exception eps="0" p1="638" p2="639" q="0" sig="1"/>
				<Exception eps="0" p1="640" p2="641" q="0" sig="1"/>
				<Exception eps="0" p1="640" p2="642" q="0" sig="1"/>
				<Exception eps="0" p1="641" p2="642" q="0" sig="1"/>
				<Exception eps="0" p1="643" p2="644" q="0" sig="1"/>
				<Exception eps="0" p1="643" p2="645" q="0" sig="1"/>
				<Exception eps="0" p1="644" p2="645" q="0" sig="1"/>
				<Exception eps="0" p1="646" p2="647" q="0" sig="1"/>
				<Exception eps="0" p1="646" p2="648" q="0" sig="1"/>
				<Exception eps="0" p1="647" p2="648" q="0" sig="1"/>
				<Exception eps="0" p1="649" p2="650" q="0" sig="1"/>
				<Exception eps="0" p1="649" p2="651" q="0" sig="1"/>
				<Exception eps="0" p1="650" p2="651" q="0" sig="1"/>
				<Exception eps="0" p1="652" p2="653" q="0" sig="1"/>
				<Exception eps="0" p1="652" p2="654" q="0" sig="1"/>
				<Exception eps="0" p1="653" p2="654" q="0" sig="1"/>
				<Exception eps="0" p1="655" p2="656" q="0" sig="1"/>
				<Exception eps="0" p1="655" p2="657" q="0" sig="1"/>
				<Exception eps="0" p1="656" p2="657" q="0" sig="1"/>
				<Exception eps="0" p1="658" p2="659" q="0" sig="1"/>
				<Exception eps="0" p1="658" p2="660" q="0" sig="1"/>
				<Exception eps="0" p1="659" p2="660" q="0" sig="1"/>
				<Exception eps="0" p1="661" p2="662" q="0" sig="1"/>
				<Exception eps="0" p1="661" p2="663" q="0" sig="1"/>
				<Exception eps="0" p1="662" p2="663" q="0" sig="1"/>
				<Exception eps="0" p1="664" p2="665" q="0" sig="1"/>
				<Exception eps="0" p1="664" p2="666" q="0" sig="1"/>
				<Exception eps="0" p1="665" p2="666" q="0" sig="1"/>
				<Exception eps="0" p1="667" p2="668" q="0" sig="1"/>
				<Exception eps="0" p1="667" p2="669" q="0" sig="1"/>
				<Exception eps="0" p1="668" p2="669" q="0" sig="1"/>
				<Exception eps="0" p1="670" p2="671" q="0" sig="1"/>
				<Exception eps="0" p1="670" p2="672" q="0" sig="1"/>
				<Exception eps="0" p1="671" p2="672" q="0" sig="1"/>
				<Exception eps="0" p1="673" p2="674" q="0" sig="1"/>
				<Exception eps="0" p1="673" p2="675" q="0" sig="1"/>
				<Exception eps="0" p1="674" p2="675" q="0" sig="1"/>
				<Exception eps="0" p1="676" p2="677" q="0" sig="1"/>
				<Exception eps="0" p1="676" p2="678" q="0" sig="1"/>
				<Exception eps="0" p1="677" p2="678" q="0" sig="1"/>
				<Exception eps="0" p1="679" p2="680" q="0" sig="1"/>
				<Exception eps="0" p1="679" p2="681" q="0" sig="1"/>
				<Exception eps="0" p1="680" p2="681" q="0" sig="1"/>
				<Exception eps="0" p1="682" p2="683" q="0" sig="1"/>
				<Exception eps="0" p1="682" p2="684" q="0" sig="1"/>
				<Exception eps="0" p1="683" p2="684" q="0" sig="1"/>
				<Exception eps="0" p1="685" p2="686" q="0" sig="1"/>
				<Exception eps="0" p1="685" p2="687" q="0" sig="1"/>
				<Exception eps="0" p1="686" p2="687" q="0" sig="1"/>
				<Exception eps="0" p1="688" p2="689" q="0" sig="1"/>
				<Exception eps="0" p1="688" p2="690" q="0" sig="1"/>
				<Exception eps="0" p1="689" p2="690" q="0" sig="1"/>
				<Exception eps="0" p1="691" p2="692" q="0" sig="1"/>
				<Exception eps="0" p1="691" p2="693" q="0" sig="1"/>
				<Exception eps="0" p1="692" p2="693" q="0" sig="1"/>
				<Exception eps="0" p1="694" p2="695" q="0" sig="1"/>
				<Exception eps="0" p1="694" p2="696" q="0" sig="1"/>
				<Exception eps="0" p1="695" p2="696" q="0" sig="1"/>
				<Exception eps="0" p1="697" p2="698" q="0" sig="1"/>
				<Exception eps="0" p1="697" p2="699" q="0" sig="1"/>
				<Exception eps="0" p1="698" p2="699" q="0" sig="1"/>
				<Exception eps="0" p1="700" p2="701" q="0" sig="1"/>
				<Exception eps="0" p1="700" p2="702" q="0" sig="1"/>
				<Exception eps="0" p1="701" p2="702" q="0" sig="1"/>
				<Exception eps="0" p1="703" p2="704" q="0" sig="1"/>
				<Exception eps="0" p1="703" p2="705" q="0" sig="1"/>
				<Exception eps="0" p1="704" p2="705" q="0" sig="1"/>
				<Exception eps="0" p1="706" p2="707" q="0" sig="1"/>
				<Exception eps="0" p1="706" p2="708" q="0" sig="1"/>
				<Exception eps="0" p1="707" p2="708" q="0" sig="1"/>
				<Exception eps="0" p1="709" p2="710" q="0" sig="1"/>
				<Exception eps="0" p1="709" p2="711" q="0" sig="1"/>
				<Exception eps="0" p1="710" p2="711" q="0" sig="1"/>
				<Exception eps="0" p1="712" p2="713" q="0" sig="1"/>
				<Exception eps="0" p1="712" p2="714" q="0" sig="1"/>
				<Exception eps="0" p1="713" p2="714" q="0" sig="1"/>
				<Exception eps="0" p1="715" p2="716" q="0" sig="1"/>
				<Exception eps="0" p1="715" p2="717" q="0" sig="1"/>
				<Exception eps="0" p1="716" p2="717" q="0" sig="1"/>
				<Exception eps="0" p1="718" p2="719" q="0" sig="1"/>
				<Exception eps="0" p1="718" p2="720" q="0" sig="1"/>
				<Exception eps="0" p1="719" p2="720" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" frequency="1" name="CMMotionRemover" type="CMMotionRemover" version="1"/>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.91113553093" k="292.88" p1="0" p2="1" p3="2"/>
				<Angle a="1.91113553093" k="292.88" p1="0" p2="1" p3="3"/>
				<Angle a="1.91113553093" k="418.4" p1="0" p2="1" p3="4"/>
				<Angle a="2.1013764194" k="669.44" p1="1" p2="4" p3="5"/>
				<Angle a="2.03505390783" k="585.76" p1="1" p2="4" p3="6"/>
				<Angle a="1.91113553093" k="292.88" p1="2" p2="1" p3="3"/>
				<Angle a="1.91113553093" k="418.4" p1="2" p2="1" p3="4"/>
				<Angle a="1.91113553093" k="418.4" p1="3" p2="1" p3="4"/>
				<Angle a="2.09439510239" k="418.4" p1="4" p2="6" p3="7"/>
				<Angle a="2.12755635818" k="418.4" p1="4" p2="6" p3="8"/>
				<Angle a="2.1450096507" k="669.44" p1="5" p2="4" p3="6"/>
				<Angle a="1.91113553093" k="418.4" p1="6" p2="8" p3="9"/>
				<Angle a="1.91462618944" k="669.44" p1="6" p2="8" p3="10"/>
				<Angle a="1.92160750645" k="527.184" p1="6" p2="8" p3="14"/>
				<Angle a="2.06018664905" k="418.4" p1="7" p2="6" p3="8"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="11"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="12"/>
				<Angle a="1.91113553093" k="418.4" p1="8" p2="10" p3="13"/>
				<Angle a="2.1013764194" k="669.44" p1="8" p2="14" p3="15"/>
				<Angle a="2.03505390783" k="585.76" p1="8" p2="14" p3="16"/>
				<Angle a="1.91113553093" k="418.4" p1="9" p2="8" p3="10"/>
				<Angle a="1.91113553093" k="418.4" p1="9" p2="8" p3="14"/>
				<Angle a="1.93906079897" k="527.184" p1="10" p2="8" p3="14"/>
				<Angle a="1.91113553093" k="292.88" p1="11" p2="10" p3="12"/>
				<Angle a="1.91113553093" k="292.88" p1="11" p2="10" p3="13"/>
				<Angle a="1.91113553093" k="292.88" p1="12" p2="10" p3="13"/>
				<Angle a="2.09439510239" k="418.4" p1="14" p2="16" p3="17"/>
				<Angle a="2.12755635818" k="418.4" p1="14" p2="16" p3="18"/>
				<Angle a="2.1450096507" k="669.44" p1="15" p2="14" p3="16"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="19"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="20"/>
				<Angle a="1.91113553093" k="418.4" p1="16" p2="18" p3="21"/>
				<Angle a="2.06018664905" k="418.4" p1="17" p2="16" p3="18"/>
				<Angle a="1.91113553093" k="292.88" p1="19" p2="18" p3="20"/>
				<Angle a="1.91113553093" k="292.88" p1="19" p2="18" p3="21"/>
				<Angle a="1.91113553093" k="292.88" p1="20" p2="18" p3="21"/>
			</Angles>
		</Force>
		<Force energy="250.0*max(0, 1.832595714594046 - abs(theta))^2" forceGroup="0" name="TransPeptideWalls" type="CustomTorsionForce" usesPeriodic="0" version="3">
			<PerTorsionParameters/>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Torsions>
				<Torsion p1="1" p2="4" p3="6" p4="8"/>
				<Torsion p1="8" p2="14" p3="16" p4="18"/>
			</Torsions>
		</Force>
	</Forces>
</System>
