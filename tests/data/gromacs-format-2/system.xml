<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
	<PeriodicBoxVectors>
		<A x="2.5" y="0" z="0"/>
		<B x="0" y="2.5" z="0"/>
		<C x="0" y="0" z="2.5"/>
	</PeriodicBoxVectors>
	<Particles>
		<Particle mass="14.007"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="15.999"/>
		<Particle mass="14.007"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="15.999"/>
		<Particle mass="14.007"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="1.008"/>
		<Particle mass="12.011"/>
		<Particle mass="15.9994"/>
		<Particle mass="15.9994"/>
	</Particles>
	<Constraints>
		<Constraint d=".104" p1="0" p2="1"/>
		<Constraint d=".104" p1="0" p2="2"/>
		<Constraint d=".104" p1="0" p2="3"/>
		<Constraint d=".108" p1="4" p2="5"/>
		<Constraint d=".1111" p1="6" p2="7"/>
		<Constraint d=".1111" p1="6" p2="8"/>
		<Constraint d=".1111" p1="6" p2="9"/>
		<Constraint d=".0997" p1="12" p2="13"/>
		<Constraint d=".108" p1="14" p2="15"/>
		<Constraint d=".108" p1="14" p2="16"/>
		<Constraint d=".0997" p1="19" p2="20"/>
		<Constraint d=".108" p1="21" p2="22"/>
		<Constraint d=".1111" p1="23" p2="24"/>
		<Constraint d=".1111" p1="23" p2="25"/>
		<Constraint d=".1111" p1="23" p2="26"/>
	</Constraints>
	<Forces>
		<Force alpha="0" cutoff=".9" dispersionCorrection="1" ewaldTolerance=".0005" exceptionsUsePeriodic="0" forceGroup="0" includeDirectSpace="1" ljAlpha="0" ljnx="0" ljny="0" ljnz="0" method="4" name="NonbondedForce" nx="0" ny="0" nz="0" recipForceGroup="-1" rfDielectric="78.3" switchingDistance="-1" type="NonbondedForce" useSwitchingFunction="0" version="4">
			<GlobalParameters/>
			<ParticleOffsets/>
			<ExceptionOffsets/>
			<Particles>
				<Particle eps=".8368" q="-.3" sig=".329632525712"/>
				<Particle eps=".192464" q=".33" sig=".0400013524445"/>
				<Particle eps=".192464" q=".33" sig=".0400013524445"/>
				<Particle eps=".192464" q=".33" sig=".0400013524445"/>
				<Particle eps=".08368" q=".21" sig=".405358916754"/>
				<Particle eps=".092048" q=".1" sig=".235197261589"/>
				<Particle eps=".33472" q="-.27" sig=".367050271874"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".46024" q=".51" sig=".356359487256"/>
				<Particle eps=".50208" q="-.51" sig=".302905564168"/>
				<Particle eps=".8368" q="-.47" sig=".329632525712"/>
				<Particle eps=".192464" q=".31" sig=".0400013524445"/>
				<Particle eps=".23012" q="-.02" sig=".387540942391"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".46024" q=".51" sig=".356359487256"/>
				<Particle eps=".50208" q="-.51" sig=".302905564168"/>
				<Particle eps=".8368" q="-.47" sig=".329632525712"/>
				<Particle eps=".192464" q=".31" sig=".0400013524445"/>
				<Particle eps=".08368" q=".07" sig=".405358916754"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".33472" q="-.27" sig=".367050271874"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".092048" q=".09" sig=".235197261589"/>
				<Particle eps=".29288" q=".34" sig=".356359487256"/>
				<Particle eps=".50208" q="-.67" sig=".302905564168"/>
				<Particle eps=".50208" q="-.67" sig=".302905564168"/>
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
				<Exception eps="0" p1="0" p2="5" q="0" sig="1"/>
				<Exception eps=".1331011880938709" p1="1" p2="5" q=".033" sig=".13759930701675"/>
				<Exception eps=".1331011880938709" p1="2" p2="5" q=".033" sig=".13759930701675"/>
				<Exception eps=".1331011880938709" p1="3" p2="5" q=".033" sig=".13759930701675"/>
				<Exception eps="0" p1="4" p2="5" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="6" q="0" sig="1"/>
				<Exception eps=".0897368027066" p1="1" p2="6" q="-.08910000000000001" sig=".189271432669"/>
				<Exception eps=".0897368027066" p1="2" p2="6" q="-.08910000000000001" sig=".189271432669"/>
				<Exception eps=".0897368027066" p1="3" p2="6" q="-.08910000000000001" sig=".189271432669"/>
				<Exception eps="0" p1="4" p2="6" q="0" sig="1"/>
				<Exception eps="0" p1="5" p2="6" q="0" sig="1"/>
				<Exception eps=".2775351624569399" p1="0" p2="7" q="-.027" sig=".2824148936505"/>
				<Exception eps="0" p1="4" p2="7" q="0" sig="1"/>
				<Exception eps=".092048" p1="5" p2="7" q=".009" sig=".235197261589"/>
				<Exception eps="0" p1="6" p2="7" q="0" sig="1"/>
				<Exception eps=".2775351624569399" p1="0" p2="8" q="-.027" sig=".2824148936505"/>
				<Exception eps="0" p1="4" p2="8" q="0" sig="1"/>
				<Exception eps=".092048" p1="5" p2="8" q=".009" sig=".235197261589"/>
				<Exception eps="0" p1="6" p2="8" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="8" q="0" sig="1"/>
				<Exception eps=".2775351624569399" p1="0" p2="9" q="-.027" sig=".2824148936505"/>
				<Exception eps="0" p1="4" p2="9" q="0" sig="1"/>
				<Exception eps=".092048" p1="5" p2="9" q=".009" sig=".235197261589"/>
				<Exception eps="0" p1="6" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="7" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="8" p2="9" q="0" sig="1"/>
				<Exception eps="0" p1="0" p2="10" q="0" sig="1"/>
				<Exception eps=".29762330446388097" p1="1" p2="10" q=".1683" sig=".19818041985024998"/>
				<Exception eps=".29762330446388097" p1="2" p2="10" q=".1683" sig=".19818041985024998"/>
				<Exception eps=".29762330446388097" p1="3" p2="10" q=".1683" sig=".19818041985024998"/>
				<Exception eps="0" p1="4" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="5" p2="10" q="0" sig="1"/>
				<Exception eps="0" p1="6" p2="10" q="0" sig="1"/>
				<Exception eps=".20582558519290065" p1="7" p2="10" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps=".20582558519290065" p1="8" p2="10" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps=".20582558519290065" p1="9" p2="10" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps=".648182492821" p1="0" p2="11" q=".153" sig=".289542083396"/>
				<Exception eps="0" p1="4" p2="11" q="0" sig="1"/>
				<Exception eps=".214977812437" p1="5" p2="11" q="-.051000000000000004" sig=".242324451334"/>
				<Exception eps=".144938011577" p1="6" p2="11" q=".13770000000000002" sig=".293996576986"/>
				<Exception eps="0" p1="10" p2="11" q="0" sig="1"/>
				<Exception eps=".8368" p1="0" p2="12" q=".141" sig=".302905564168"/>
				<Exception eps="0" p1="4" p2="12" q="0" sig="1"/>
				<Exception eps=".277535162457" p1="5" p2="12" q="-.047" sig=".255687932106"/>
				<Exception eps=".187114168357" p1="6" p2="12" q=".1269" sig=".307360057759"/>
				<Exception eps="0" p1="10" p2="12" q="0" sig="1"/>
				<Exception eps="0" p1="11" p2="12" q="0" sig="1"/>
				<Exception eps=".0897368027066" p1="4" p2="13" q=".06509999999999999" sig=".189271432669"/>
				<Exception eps="0" p1="10" p2="13" q="0" sig="1"/>
				<Exception eps=".310857403193" p1="11" p2="13" q="-.1581" sig=".144726496762"/>
				<Exception eps="0" p1="12" p2="13" q="0" sig="1"/>
				<Exception eps=".04184" p1="4" p2="14" q="-.0042" sig=".338541512893"/>
				<Exception eps="0" p1="10" p2="14" q="0" sig="1"/>
				<Exception eps=".144938011577" p1="11" p2="14" q=".0102" sig=".293996576986"/>
				<Exception eps="0" p1="12" p2="14" q="0" sig="1"/>
				<Exception eps="0" p1="13" p2="14" q="0" sig="1"/>
				<Exception eps=".20582558519290065" p1="10" p2="15" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps="0" p1="12" p2="15" q="0" sig="1"/>
				<Exception eps=".1331011880938709" p1="13" p2="15" q=".027899999999999998" sig=".13759930701675"/>
				<Exception eps="0" p1="14" p2="15" q="0" sig="1"/>
				<Exception eps=".20582558519290065" p1="10" p2="16" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps="0" p1="12" p2="16" q="0" sig="1"/>
				<Exception eps=".1331011880938709" p1="13" p2="16" q=".027899999999999998" sig=".13759930701675"/>
				<Exception eps="0" p1="14" p2="16" q="0" sig="1"/>
				<Exception eps="0" p1="15" p2="16" q="0" sig="1"/>
				<Exception eps=".46024" p1="10" p2="17" q=".2601" sig=".356359487256"/>
				<Exception eps="0" p1="12" p2="17" q="0" sig="1"/>
				<Exception eps=".29762330446388097" p1="13" p2="17" q=".1581" sig=".19818041985024998"/>
				<Exception eps="0" p1="14" p2="17" q="0" sig="1"/>
				<Exception eps="0" p1="15" p2="17" q="0" sig="1"/>
				<Exception eps="0" p1="16" p2="17" q="0" sig="1"/>
				<Exception eps=".648182492821" p1="12" p2="18" q=".2397" sig=".262815121852"/>
				<Exception eps="0" p1="14" p2="18" q="0" sig="1"/>
				<Exception eps=".214977812437" p1="15" p2="18" q="-.045899999999999996" sig=".242324451334"/>
				<Exception eps=".214977812437" p1="16" p2="18" q="-.045899999999999996" sig=".242324451334"/>
				<Exception eps="0" p1="17" p2="18" q="0" sig="1"/>
				<Exception eps=".8368" p1="12" p2="19" q=".22089999999999999" sig=".276178602624"/>
				<Exception eps="0" p1="14" p2="19" q="0" sig="1"/>
				<Exception eps=".277535162457" p1="15" p2="19" q="-.0423" sig=".255687932106"/>
				<Exception eps=".277535162457" p1="16" p2="19" q="-.0423" sig=".255687932106"/>
				<Exception eps="0" p1="17" p2="19" q="0" sig="1"/>
				<Exception eps="0" p1="18" p2="19" q="0" sig="1"/>
				<Exception eps=".0897368027066" p1="14" p2="20" q="-.0062" sig=".189271432669"/>
				<Exception eps="0" p1="17" p2="20" q="0" sig="1"/>
				<Exception eps=".310857403193" p1="18" p2="20" q="-.1581" sig=".144726496762"/>
				<Exception eps="0" p1="19" p2="20" q="0" sig="1"/>
				<Exception eps=".04184" p1="14" p2="21" q="-.0014000000000000002" sig=".338541512893"/>
				<Exception eps="0" p1="17" p2="21" q="0" sig="1"/>
				<Exception eps=".144938011577" p1="18" p2="21" q="-.0357" sig=".293996576986"/>
				<Exception eps="0" p1="19" p2="21" q="0" sig="1"/>
				<Exception eps="0" p1="20" p2="21" q="0" sig="1"/>
				<Exception eps=".20582558519290065" p1="17" p2="22" q=".045899999999999996" sig=".2957783744225"/>
				<Exception eps="0" p1="19" p2="22" q="0" sig="1"/>
				<Exception eps=".1331011880938709" p1="20" p2="22" q=".027899999999999998" sig=".13759930701675"/>
				<Exception eps="0" p1="21" p2="22" q="0" sig="1"/>
				<Exception eps=".138767581228" p1="17" p2="23" q="-.13770000000000002" sig=".347450500074"/>
				<Exception eps="0" p1="19" p2="23" q="0" sig="1"/>
				<Exception eps=".0897368027066" p1="20" p2="23" q="-.08370000000000001" sig=".189271432669"/>
				<Exception eps="0" p1="21" p2="23" q="0" sig="1"/>
				<Exception eps="0" p1="22" p2="23" q="0" sig="1"/>
				<Exception eps=".277535162457" p1="19" p2="24" q="-.0423" sig=".255687932106"/>
				<Exception eps="0" p1="21" p2="24" q="0" sig="1"/>
				<Exception eps=".092048" p1="22" p2="24" q=".0081" sig=".235197261589"/>
				<Exception eps="0" p1="23" p2="24" q="0" sig="1"/>
				<Exception eps=".277535162457" p1="19" p2="25" q="-.0423" sig=".255687932106"/>
				<Exception eps="0" p1="21" p2="25" q="0" sig="1"/>
				<Exception eps=".092048" p1="22" p2="25" q=".0081" sig=".235197261589"/>
				<Exception eps="0" p1="23" p2="25" q="0" sig="1"/>
				<Exception eps="0" p1="24" p2="25" q="0" sig="1"/>
				<Exception eps=".277535162457" p1="19" p2="26" q="-.0423" sig=".255687932106"/>
				<Exception eps="0" p1="21" p2="26" q="0" sig="1"/>
				<Exception eps=".092048" p1="22" p2="26" q=".0081" sig=".235197261589"/>
				<Exception eps="0" p1="23" p2="26" q="0" sig="1"/>
				<Exception eps="0" p1="24" p2="26" q="0" sig="1"/>
				<Exception eps="0" p1="25" p2="26" q="0" sig="1"/>
				<Exception eps=".36714450996848635" p1="17" p2="27" q=".17340000000000003" sig=".356359487256"/>
				<Exception eps="0" p1="19" p2="27" q="0" sig="1"/>
				<Exception eps=".2374212634116835" p1="20" p2="27" q=".10540000000000001" sig=".19818041985024998"/>
				<Exception eps="0" p1="21" p2="27" q="0" sig="1"/>
				<Exception eps="0" p1="22" p2="27" q="0" sig="1"/>
				<Exception eps="0" p1="23" p2="27" q="0" sig="1"/>
				<Exception eps=".16419201637107694" p1="24" p2="27" q=".030600000000000002" sig=".2957783744225"/>
				<Exception eps=".16419201637107694" p1="25" p2="27" q=".030600000000000002" sig=".2957783744225"/>
				<Exception eps=".16419201637107694" p1="26" p2="27" q=".030600000000000002" sig=".2957783744225"/>
				<Exception eps=".648182492821" p1="19" p2="28" q=".3149" sig=".289542083396"/>
				<Exception eps="0" p1="21" p2="28" q="0" sig="1"/>
				<Exception eps=".2149778124365396" p1="22" p2="28" q="-.0603" sig=".2690514128785"/>
				<Exception eps=".144938011577" p1="23" p2="28" q=".18090000000000003" sig=".320723538531"/>
				<Exception eps="0" p1="27" p2="28" q="0" sig="1"/>
				<Exception eps=".648182492821" p1="19" p2="29" q=".3149" sig=".289542083396"/>
				<Exception eps="0" p1="21" p2="29" q="0" sig="1"/>
				<Exception eps=".2149778124365396" p1="22" p2="29" q="-.0603" sig=".2690514128785"/>
				<Exception eps=".144938011577" p1="23" p2="29" q=".18090000000000003" sig=".320723538531"/>
				<Exception eps="0" p1="27" p2="29" q="0" sig="1"/>
				<Exception eps="0" p1="28" p2="29" q="0" sig="1"/>
			</Exceptions>
		</Force>
		<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
			<Bonds>
				<Bond d=".148" k="167360" p1="0" p2="4"/>
				<Bond d=".1538" k="186188" p1="4" p2="6"/>
				<Bond d=".149" k="209200" p1="4" p2="10"/>
				<Bond d=".123" k="518816" p1="10" p2="11"/>
				<Bond d=".1345" k="309616" p1="10" p2="12"/>
				<Bond d=".143" k="267776" p1="12" p2="14"/>
				<Bond d=".149" k="209200" p1="14" p2="17"/>
				<Bond d=".123" k="518816" p1="17" p2="18"/>
				<Bond d=".1345" k="309616" p1="17" p2="19"/>
				<Bond d=".143" k="267776" p1="19" p2="21"/>
				<Bond d=".1538" k="186188" p1="21" p2="23"/>
				<Bond d=".1522" k="167360" p1="21" p2="27"/>
				<Bond d=".126" k="439320" p1="27" p2="28"/>
				<Bond d=".126" k="439320" p1="27" p2="29"/>
				<Bond d=".2074" k="16736" p1="1" p2="4"/>
				<Bond d=".2074" k="16736" p1="2" p2="4"/>
				<Bond d=".2074" k="16736" p1="3" p2="4"/>
				<Bond d=".2179" k="18853.104" p1="4" p2="7"/>
				<Bond d=".2179" k="18853.104" p1="4" p2="8"/>
				<Bond d=".2179" k="18853.104" p1="4" p2="9"/>
				<Bond d=".1802" k="4518.72" p1="7" p2="8"/>
				<Bond d=".1802" k="4518.72" p1="7" p2="9"/>
				<Bond d=".1802" k="4518.72" p1="8" p2="9"/>
				<Bond d=".2179" k="18853.104" p1="21" p2="24"/>
				<Bond d=".2179" k="18853.104" p1="21" p2="25"/>
				<Bond d=".2179" k="18853.104" p1="21" p2="26"/>
				<Bond d=".1802" k="4518.72" p1="24" p2="25"/>
				<Bond d=".1802" k="4518.72" p1="24" p2="26"/>
				<Bond d=".1802" k="4518.72" p1="25" p2="26"/>
				<Bond d=".2388" k="41840" p1="21" p2="28"/>
				<Bond d=".2388" k="41840" p1="21" p2="29"/>
				<Bond d=".2225" k="58576" p1="28" p2="29"/>
			</Bonds>
		</Force>
		<Force forceGroup="0" name="HarmonicAngleForce" type="HarmonicAngleForce" usesPeriodic="0" version="2">
			<Angles>
				<Angle a="1.911135530933791" k="368.192" p1="1" p2="0" p3="2"/>
				<Angle a="1.911135530933791" k="368.192" p1="1" p2="0" p3="3"/>
				<Angle a="1.911135530933791" k="251.04" p1="1" p2="0" p3="4"/>
				<Angle a="1.911135530933791" k="368.192" p1="2" p2="0" p3="3"/>
				<Angle a="1.911135530933791" k="251.04" p1="2" p2="0" p3="4"/>
				<Angle a="1.911135530933791" k="251.04" p1="3" p2="0" p3="4"/>
				<Angle a="1.8762289458939043" k="430.952" p1="0" p2="4" p3="5"/>
				<Angle a="1.9198621771937625" k="566.5136" p1="0" p2="4" p3="6"/>
				<Angle a="1.9198621771937625" k="365.6816" p1="0" p2="4" p3="10"/>
				<Angle a="1.9373154697137058" k="292.88" p1="5" p2="4" p3="6"/>
				<Angle a="1.911135530933791" k="418.4" p1="5" p2="4" p3="10"/>
				<Angle a="1.8849555921538759" k="435.136" p1="6" p2="4" p3="10"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="4" p2="6" p3="7"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="4" p2="6" p3="8"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="4" p2="6" p3="9"/>
				<Angle a="1.8919369091618534" k="297.064" p1="7" p2="6" p3="8"/>
				<Angle a="1.8919369091618534" k="297.064" p1="7" p2="6" p3="9"/>
				<Angle a="1.8919369091618534" k="297.064" p1="8" p2="6" p3="9"/>
				<Angle a="2.111848394913139" k="669.44" p1="4" p2="10" p3="11"/>
				<Angle a="2.033308578573394" k="669.44" p1="4" p2="10" p3="12"/>
				<Angle a="2.138028333693054" k="669.44" p1="11" p2="10" p3="12"/>
				<Angle a="2.1467549799530254" k="284.512" p1="10" p2="12" p3="13"/>
				<Angle a="2.0943951023931953" k="418.4" p1="10" p2="12" p3="14"/>
				<Angle a="2.0420352248333655" k="292.88" p1="13" p2="12" p3="14"/>
				<Angle a="1.8849555921538759" k="401.664" p1="12" p2="14" p3="15"/>
				<Angle a="1.8849555921538759" k="401.664" p1="12" p2="14" p3="16"/>
				<Angle a="1.8675022996339325" k="418.4" p1="12" p2="14" p3="17"/>
				<Angle a="2.007128639793479" k="301.248" p1="15" p2="14" p3="16"/>
				<Angle a="1.911135530933791" k="418.4" p1="15" p2="14" p3="17"/>
				<Angle a="1.911135530933791" k="418.4" p1="16" p2="14" p3="17"/>
				<Angle a="2.111848394913139" k="669.44" p1="14" p2="17" p3="18"/>
				<Angle a="2.033308578573394" k="669.44" p1="14" p2="17" p3="19"/>
				<Angle a="2.138028333693054" k="669.44" p1="18" p2="17" p3="19"/>
				<Angle a="2.1467549799530254" k="284.512" p1="17" p2="19" p3="20"/>
				<Angle a="2.0943951023931953" k="418.4" p1="17" p2="19" p3="21"/>
				<Angle a="2.0420352248333655" k="292.88" p1="20" p2="19" p3="21"/>
				<Angle a="1.8849555921538759" k="401.664" p1="19" p2="21" p3="22"/>
				<Angle a="1.980948701013564" k="585.76" p1="19" p2="21" p3="23"/>
				<Angle a="1.8675022996339325" k="418.4" p1="19" p2="21" p3="27"/>
				<Angle a="1.9373154697137058" k="292.88" p1="22" p2="21" p3="23"/>
				<Angle a="1.911135530933791" k="418.4" p1="22" p2="21" p3="27"/>
				<Angle a="1.8849555921538759" k="435.136" p1="23" p2="21" p3="27"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="21" p2="23" p3="24"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="21" p2="23" p3="25"/>
				<Angle a="1.9216075064457567" k="279.74224" p1="21" p2="23" p3="26"/>
				<Angle a="1.8919369091618534" k="297.064" p1="24" p2="23" p3="25"/>
				<Angle a="1.8919369091618534" k="297.064" p1="24" p2="23" p3="26"/>
				<Angle a="1.8919369091618534" k="297.064" p1="25" p2="23" p3="26"/>
				<Angle a="2.059488517353309" k="334.72" p1="21" p2="27" p3="28"/>
				<Angle a="2.059488517353309" k="334.72" p1="21" p2="27" p3="29"/>
				<Angle a="2.1642082724729685" k="836.8" p1="28" p2="27" p3="29"/>
			</Angles>
		</Force>
		<Force forceGroup="0" name="PeriodicTorsionForce" type="PeriodicTorsionForce" usesPeriodic="0" version="2">
			<Torsions>
				<Torsion k=".4184" p1="1" p2="0" p3="4" p4="5" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="1" p2="0" p3="4" p4="6" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="1" p2="0" p3="4" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="2" p2="0" p3="4" p4="5" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="2" p2="0" p3="4" p4="6" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="2" p2="0" p3="4" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="3" p2="0" p3="4" p4="5" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="3" p2="0" p3="4" p4="6" periodicity="3" phase="0"/>
				<Torsion k=".4184" p1="3" p2="0" p3="4" p4="10" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="0" p2="4" p3="6" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="0" p2="4" p3="6" p4="8" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="0" p2="4" p3="6" p4="9" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="5" p2="4" p3="6" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="5" p2="4" p3="6" p4="8" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="5" p2="4" p3="6" p4="9" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="10" p2="4" p3="6" p4="7" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="10" p2="4" p3="6" p4="8" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="10" p2="4" p3="6" p4="9" periodicity="3" phase="0"/>
				<Torsion k="2.5104" p1="0" p2="4" p3="10" p4="12" periodicity="1" phase="0"/>
				<Torsion k="5.8576" p1="6" p2="4" p3="10" p4="11" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="4" p2="10" p3="12" p4="13" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="6.6944" p1="4" p2="10" p3="12" p4="14" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="4" p2="10" p3="12" p4="14" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="10.46" p1="11" p2="10" p3="12" p4="13" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="10.46" p1="11" p2="10" p3="12" p4="14" periodicity="2" phase="3.141592653589793"/>
				<Torsion k=".8368" p1="10" p2="12" p3="14" p4="17" periodicity="1" phase="3.141592653589793"/>
				<Torsion k="2.5104" p1="12" p2="14" p3="17" p4="19" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="14" p2="17" p3="19" p4="20" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="6.6944" p1="14" p2="17" p3="19" p4="21" periodicity="1" phase="0"/>
				<Torsion k="10.46" p1="14" p2="17" p3="19" p4="21" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="10.46" p1="18" p2="17" p3="19" p4="20" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="10.46" p1="18" p2="17" p3="19" p4="21" periodicity="2" phase="3.141592653589793"/>
				<Torsion k="7.5312" p1="17" p2="19" p3="21" p4="23" periodicity="1" phase="0"/>
				<Torsion k=".8368" p1="17" p2="19" p3="21" p4="27" periodicity="1" phase="3.141592653589793"/>
				<Torsion k=".8368" p1="19" p2="21" p3="23" p4="24" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="19" p2="21" p3="23" p4="25" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="19" p2="21" p3="23" p4="26" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="22" p2="21" p3="23" p4="24" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="22" p2="21" p3="23" p4="25" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="22" p2="21" p3="23" p4="26" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="27" p2="21" p3="23" p4="24" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="27" p2="21" p3="23" p4="25" periodicity="3" phase="0"/>
				<Torsion k=".8368" p1="27" p2="21" p3="23" p4="26" periodicity="3" phase="0"/>
				<Torsion k=".2092" p1="19" p2="21" p3="27" p4="28" periodicity="6" phase="3.141592653589793"/>
				<Torsion k=".2092" p1="19" p2="21" p3="27" p4="29" periodicity="6" phase="3.141592653589793"/>
				<Torsion k=".2092" p1="22" p2="21" p3="27" p4="28" periodicity="6" phase="3.141592653589793"/>
				<Torsion k=".2092" p1="22" p2="21" p3="27" p4="29" periodicity="6" phase="3.141592653589793"/>
				<Torsion k=".2092" p1="23" p2="21" p3="27" p4="28" periodicity="6" phase="3.141592653589793"/>
				<Torsion k=".2092" p1="23" p2="21" p3="27" p4="29" periodicity="6" phase="3.141592653589793"/>
			</Torsions>
		</Force>
		<Force energy="0.5*k*(thetap-theta0)^2; thetap = step(-(theta-theta0+pi))*2*pi+theta+step(theta-theta0-pi)*(-2*pi); pi = 3.14159265358979" forceGroup="0" name="HarmonicTorsionForce" type="CustomTorsionForce" usesPeriodic="0" version="3">
			<PerTorsionParameters>
				<Parameter name="theta0"/>
				<Parameter name="k"/>
			</PerTorsionParameters>
			<GlobalParameters/>
			<EnergyParameterDerivatives/>
			<Torsions>
				<Torsion p1="10" p2="4" p3="12" p4="11" param1="0" param2="1004.16"/>
				<Torsion p1="12" p2="10" p3="14" p4="13" param1="0" param2="167.36"/>
				<Torsion p1="17" p2="14" p3="19" p4="18" param1="0" param2="1004.16"/>
				<Torsion p1="19" p2="17" p3="21" p4="20" param1="0" param2="167.36"/>
				<Torsion p1="27" p2="21" p3="29" p4="28" param1="0" param2="803.328"/>
			</Torsions>
		</Force>
		<Force forceGroup="0" name="CMAPTorsionForce" type="CMAPTorsionForce" usesPeriodic="0" version="2">
			<Maps>
				<Map size="24">
					<Energy e="-5.143182"/>
					<Energy e="-5.15326544"/>
					<Energy e="-5.15205208"/>
					<Energy e="-15.43301872"/>
					<Energy e="-15.88363552"/>
					<Energy e="-23.884364"/>
					<Energy e="-22.78978776"/>
					<Energy e="-19.5093644"/>
					<Energy e="-16.63483088"/>
					<Energy e="-18.29374504"/>
					<Energy e="3.1522256"/>
					<Energy e="-6.84510768"/>
					<Energy e="-14.96315552"/>
					<Energy e="-6.84510768"/>
					<Energy e="3.1522256"/>
					<Energy e="-18.29374504"/>
					<Energy e="-16.63483088"/>
					<Energy e="-19.5093644"/>
					<Energy e="-22.78978776"/>
					<Energy e="-23.884364"/>
					<Energy e="-15.88363552"/>
					<Energy e="-15.43301872"/>
					<Energy e="-5.15205208"/>
					<Energy e="-5.15326544"/>
					<Energy e="-4.61779712"/>
					<Energy e="-4.87277008"/>
					<Energy e="-15.04030848"/>
					<Energy e="-15.62790944"/>
					<Energy e="-19.52363184"/>
					<Energy e="-23.16333528"/>
					<Energy e="-20.84230312"/>
					<Energy e="-18.61131064"/>
					<Energy e="-15.82895064"/>
					<Energy e="1.41423384"/>
					<Energy e="-6.470556"/>
					<Energy e="-13.1936164"/>
					<Energy e="-4.34688312"/>
					<Energy e="7.62613496"/>
					<Energy e="-12.33936912"/>
					<Energy e="-10.19176376"/>
					<Energy e="-13.45235496"/>
					<Energy e="-17.80371496"/>
					<Energy e="-18.2418216"/>
					<Energy e="-15.37791544"/>
					<Energy e="-14.11740176"/>
					<Energy e="-12.59346344"/>
					<Energy e="-2.52625736"/>
					<Energy e="-3.6480296"/>
					<Energy e="-3.10632712"/>
					<Energy e="-12.91270264"/>
					<Energy e="-13.31198176"/>
					<Energy e="-17.72932344"/>
					<Energy e="-20.89213456"/>
					<Energy e="-18.79511376"/>
					<Energy e="-17.49397344"/>
					<Energy e="-13.9444352"/>
					<Energy e="-12.61220776"/>
					<Energy e="-4.44579288"/>
					<Energy e="-9.06020096"/>
					<Energy e="-11.63285888"/>
					<Energy e="8.4200908"/>
					<Energy e="-11.19487776"/>
					<Energy e="-9.31203592"/>
					<Energy e="-9.29145064"/>
					<Energy e="-10.01829512"/>
					<Energy e="-11.61796384"/>
					<Energy e="-11.98460776"/>
					<Energy e="-12.49618544"/>
					<Energy e="-10.44087912"/>
					<Energy e="-8.84054096"/>
					<Energy e=".53894104"/>
					<Energy e="-1.46013232"/>
					<Energy e="-8.25909048"/>
					<Energy e="-10.06662032"/>
					<Energy e="-13.95786584"/>
					<Energy e="-19.07305688"/>
					<Energy e="-15.42988072"/>
					<Energy e="-15.54577752"/>
					<Energy e="-11.74938328"/>
					<Energy e="-10.74317312"/>
					<Energy e="-4.08178488"/>
					<Energy e="-5.59551424"/>
					<Energy e="-6.80427184"/>
					<Energy e="-7.1784888"/>
					<Energy e="-7.17392824"/>
					<Energy e="-7.57354208"/>
					<Energy e="-6.96284544"/>
					<Energy e="-7.18836304"/>
					<Energy e="-6.08905888"/>
					<Energy e="-7.09393016"/>
					<Energy e="-7.94336584"/>
					<Energy e="-7.77977144"/>
					<Energy e="-6.08349416"/>
					<Energy e="-6.0893936"/>
					<Energy e="-5.11540024"/>
					<Energy e="-7.2630056"/>
					<Energy e="-4.47696368"/>
					<Energy e="-9.67608576"/>
					<Energy e="-13.8634748"/>
					<Energy e="-16.2868476"/>
					<Energy e="-12.39681544"/>
					<Energy e="-8.14001384"/>
					<Energy e="-4.06626224"/>
					<Energy e="-5.00151176"/>
					<Energy e="-5.68258328"/>
					<Energy e="-4.27031592"/>
					<Energy e="-3.71154272"/>
					<Energy e="-2.23806344"/>
					<Energy e="-1.58012944"/>
					<Energy e="-1.71828512"/>
					<Energy e="-2.63169416"/>
					<Energy e="-3.1754468"/>
					<Energy e="-2.31755944"/>
					<Energy e="-3.73689776"/>
					<Energy e="-4.76595256"/>
					<Energy e="-3.16569808"/>
					<Energy e="-3.67171104"/>
					<Energy e="-3.87225016"/>
					<Energy e="-3.8038836"/>
					<Energy e="-3.8248036"/>
					<Energy e="-7.54048848"/>
					<Energy e="-12.60003232"/>
					<Energy e="-12.6260568"/>
					<Energy e="-8.52351928"/>
					<Energy e="-4.68520136"/>
					<Energy e="-4.625412"/>
					<Energy e="-6.07533536"/>
					<Energy e="-7.0368604"/>
					<Energy e="-5.39409648"/>
					<Energy e="-3.56305256"/>
					<Energy e="-1.21616328"/>
					<Energy e="1.0798904"/>
					<Energy e="1.32762504"/>
					<Energy e=".75671824"/>
					<Energy e=".00205016"/>
					<Energy e="-.86843104"/>
					<Energy e="-.6648376"/>
					<Energy e="-2.65186104"/>
					<Energy e="-4.06408656"/>
					<Energy e="-5.31338712"/>
					<Energy e="-4.19625912"/>
					<Energy e="-4.69377856"/>
					<Energy e="-3.5049368"/>
					<Energy e="-2.02723168"/>
					<Energy e="-11.35022968"/>
					<Energy e="-11.89649272"/>
					<Energy e="-7.67153136"/>
					<Energy e="-2.2455528"/>
					<Energy e="-4.5808524"/>
					<Energy e="-6.96284544"/>
					<Energy e="-8.264446"/>
					<Energy e="-8.16503416"/>
					<Energy e="-6.00629936"/>
					<Energy e="-3.3528484"/>
					<Energy e="-.22685648"/>
					<Energy e="1.37728912"/>
					<Energy e="1.23252272"/>
					<Energy e=".82303464"/>
					<Energy e=".13874144"/>
					<Energy e=".42220744"/>
					<Energy e="-.72730472"/>
					<Energy e="-1.95526688"/>
					<Energy e="-4.4582612"/>
					<Energy e="-5.49246232"/>
					<Energy e="-5.59530504"/>
					<Energy e="-6.5349896"/>
					<Energy e="-5.63509488"/>
					<Energy e="-7.60667936"/>
					<Energy e="-15.16335992"/>
					<Energy e="-10.86434176"/>
					<Energy e="-3.78626896"/>
					<Energy e="-2.20354544"/>
					<Energy e="-8.65050368"/>
					<Energy e="-9.81298624"/>
					<Energy e="-10.06862864"/>
					<Energy e="-9.48378912"/>
					<Energy e="-7.13731824"/>
					<Energy e="-3.71070592"/>
					<Energy e="-6.87238736"/>
					<Energy e="-.52785344"/>
					<Energy e="-.17957728"/>
					<Energy e="-.00179912"/>
					<Energy e="-.38835888"/>
					<Energy e="-.2328396"/>
					<Energy e="-1.2466228"/>
					<Energy e="-2.26161936"/>
					<Energy e="-4.27052512"/>
					<Energy e="-6.72552896"/>
					<Energy e="-10.17281024"/>
					<Energy e="-11.51173208"/>
					<Energy e="-12.72304192"/>
					<Energy e="-15.0730692"/>
					<Energy e="-18.9832264"/>
					<Energy e="-11.834444"/>
					<Energy e="-3.0509728"/>
					<Energy e="-7.14924264"/>
					<Energy e="-11.22663432"/>
					<Energy e="-13.50858792"/>
					<Energy e="-12.7229164"/>
					<Energy e="-10.98981992"/>
					<Energy e="-8.24277288"/>
					<Energy e="-6.55699744"/>
					<Energy e="-4.68515952"/>
					<Energy e="-3.93404784"/>
					<Energy e="-2.83097808"/>
					<Energy e="-1.13758776"/>
					<Energy e="-1.4185852"/>
					<Energy e="-1.20654008"/>
					<Energy e="-2.76654448"/>
					<Energy e="-3.97559496"/>
					<Energy e="-4.7754084"/>
					<Energy e="-7.91826184"/>
					<Energy e="-12.33501776"/>
					<Energy e="-17.13289424"/>
					<Energy e="-19.79496424"/>
					<Energy e="-22.30205888"/>
					<Energy e="-19.32995448"/>
					<Energy e="-11.19684424"/>
					<Energy e="-4.0768896"/>
					<Energy e="-11.35575256"/>
					<Energy e="-16.73943088"/>
					<Energy e="-16.2864292"/>
					<Energy e="-15.10997208"/>
					<Energy e="-12.60936264"/>
					<Energy e="-9.89126888"/>
					<Energy e="-7.54676448"/>
					<Energy e="-6.93192568"/>
					<Energy e="-5.51970016"/>
					<Energy e="-3.1154064"/>
					<Energy e="-1.9351"/>
					<Energy e="-2.35697272"/>
					<Energy e="-3.68447224"/>
					<Energy e="-4.46989272"/>
					<Energy e="-5.863876"/>
					<Energy e="-7.50810432"/>
					<Energy e="-11.1269296"/>
					<Energy e="-16.7698904"/>
					<Energy e="-21.78830552"/>
					<Energy e="-24.45489424"/>
					<Energy e="-25.07165768"/>
					<Energy e="-18.03676376"/>
					<Energy e=".3453892"/>
					<Energy e="-11.6675024"/>
					<Energy e="-18.25140296"/>
					<Energy e="-20.41348496"/>
					<Energy e="-18.76653704"/>
					<Energy e="-16.32642824"/>
					<Energy e="-13.2973796"/>
					<Energy e="-10.86224976"/>
					<Energy e="-8.96639568"/>
					<Energy e="-6.9701256"/>
					<Energy e="-4.1457164"/>
					<Energy e="-2.45429256"/>
					<Energy e="-1.45917"/>
					<Energy e="-3.32619632"/>
					<Energy e="-5.3030108"/>
					<Energy e="-6.7019312"/>
					<Energy e="-8.20051448"/>
					<Energy e="-10.12933848"/>
					<Energy e="-14.0078228"/>
					<Energy e="-20.17123136"/>
					<Energy e="-25.64176952"/>
					<Energy e="-26.89667664"/>
					<Energy e="-23.38052672"/>
					<Energy e="-13.88372536"/>
					<Energy e="-8.560464"/>
					<Energy e="-18.55210704"/>
					<Energy e="-24.47652552"/>
					<Energy e="-22.82823872"/>
					<Energy e="-20.89995864"/>
					<Energy e="-15.53774424"/>
					<Energy e="-12.88492088"/>
					<Energy e="-10.85241736"/>
					<Energy e="-8.860666"/>
					<Energy e="-6.20248712"/>
					<Energy e="-3.7517928"/>
					<Energy e="-2.32115768"/>
					<Energy e="-1.99852944"/>
					<Energy e="-2.97381984"/>
					<Energy e="-6.13177752"/>
					<Energy e="-8.0117324"/>
					<Energy e="-10.09465312"/>
					<Energy e="-12.30091816"/>
					<Energy e="-16.6129904"/>
					<Energy e="-23.28734904"/>
					<Energy e="-27.66891752"/>
					<Energy e="-26.88169792"/>
					<Energy e="-22.62857824"/>
					<Energy e="-4.79929904"/>
					<Energy e="-16.72641864"/>
					<Energy e="-23.8941964"/>
					<Energy e="-28.26266896"/>
					<Energy e="-25.89088488"/>
					<Energy e="-20.86175872"/>
					<Energy e="-16.23053096"/>
					<Energy e="-11.68708352"/>
					<Energy e="-9.74951496"/>
					<Energy e="-7.51496608"/>
					<Energy e="-5.28694424"/>
					<Energy e="-2.86461744"/>
					<Energy e="-2.29768544"/>
					<Energy e="-2.9683388"/>
					<Energy e="-5.1247724"/>
					<Energy e="-7.47948576"/>
					<Energy e="-9.82516168"/>
					<Energy e="-11.6683392"/>
					<Energy e="-16.13839928"/>
					<Energy e="-20.86882968"/>
					<Energy e="-25.8723916"/>
					<Energy e="-28.26609984"/>
					<Energy e="-23.91679"/>
					<Energy e="-16.69880424"/>
					<Energy e="-13.88138232"/>
					<Energy e="-22.62857824"/>
					<Energy e="-26.88169792"/>
					<Energy e="-27.66891752"/>
					<Energy e="-23.28734904"/>
					<Energy e="-16.6129904"/>
					<Energy e="-12.30091816"/>
					<Energy e="-10.09465312"/>
					<Energy e="-8.0117324"/>
					<Energy e="-6.13177752"/>
					<Energy e="-2.97381984"/>
					<Energy e="-1.99852944"/>
					<Energy e="-2.240532"/>
					<Energy e="-3.7517928"/>
					<Energy e="-6.20248712"/>
					<Energy e="-8.860666"/>
					<Energy e="-10.85241736"/>
					<Energy e="-12.88492088"/>
					<Energy e="-15.53774424"/>
					<Energy e="-20.89995864"/>
					<Energy e="-22.82823872"/>
					<Energy e="-24.47652552"/>
					<Energy e="-18.55210704"/>
					<Energy e="-8.560464"/>
					<Energy e="-18.0125384"/>
					<Energy e="-23.38052672"/>
					<Energy e="-26.89667664"/>
					<Energy e="-25.64176952"/>
					<Energy e="-20.17123136"/>
					<Energy e="-14.0078228"/>
					<Energy e="-10.12933848"/>
					<Energy e="-8.20051448"/>
					<Energy e="-6.7019312"/>
					<Energy e="-5.3030108"/>
					<Energy e="-3.32619632"/>
					<Energy e="-1.45917"/>
					<Energy e="-2.46065224"/>
					<Energy e="-4.1457164"/>
					<Energy e="-6.9701256"/>
					<Energy e="-8.96639568"/>
					<Energy e="-10.86224976"/>
					<Energy e="-13.2973796"/>
					<Energy e="-16.32642824"/>
					<Energy e="-18.76653704"/>
					<Energy e="-20.41348496"/>
					<Energy e="-18.25140296"/>
					<Energy e="-11.6675024"/>
					<Energy e=".3453892"/>
					<Energy e="-19.3099968"/>
					<Energy e="-25.07165768"/>
					<Energy e="-24.45489424"/>
					<Energy e="-21.78830552"/>
					<Energy e="-16.7698904"/>
					<Energy e="-11.1269296"/>
					<Energy e="-7.50810432"/>
					<Energy e="-5.863876"/>
					<Energy e="-4.46989272"/>
					<Energy e="-3.68447224"/>
					<Energy e="-2.35697272"/>
					<Energy e="-1.9351"/>
					<Energy e="-3.15733008"/>
					<Energy e="-5.51970016"/>
					<Energy e="-6.93192568"/>
					<Energy e="-7.54676448"/>
					<Energy e="-9.89126888"/>
					<Energy e="-12.60936264"/>
					<Energy e="-15.10997208"/>
					<Energy e="-16.2864292"/>
					<Energy e="-16.73943088"/>
					<Energy e="-11.35575256"/>
					<Energy e="-4.0768896"/>
					<Energy e="-11.19684424"/>
					<Energy e="-18.96933552"/>
					<Energy e="-22.30205888"/>
					<Energy e="-19.79496424"/>
					<Energy e="-17.13289424"/>
					<Energy e="-12.33501776"/>
					<Energy e="-7.91826184"/>
					<Energy e="-4.7754084"/>
					<Energy e="-3.97559496"/>
					<Energy e="-2.76654448"/>
					<Energy e="-1.20654008"/>
					<Energy e="-1.4185852"/>
					<Energy e="-1.13758776"/>
					<Energy e="-2.84214936"/>
					<Energy e="-3.93404784"/>
					<Energy e="-4.68515952"/>
					<Energy e="-6.55699744"/>
					<Energy e="-8.24277288"/>
					<Energy e="-10.98981992"/>
					<Energy e="-12.7229164"/>
					<Energy e="-13.50858792"/>
					<Energy e="-11.22663432"/>
					<Energy e="-7.14924264"/>
					<Energy e="-3.0509728"/>
					<Energy e="-11.834444"/>
					<Energy e="-15.1584228"/>
					<Energy e="-15.0730692"/>
					<Energy e="-12.72304192"/>
					<Energy e="-11.51173208"/>
					<Energy e="-10.17281024"/>
					<Energy e="-6.72552896"/>
					<Energy e="-4.27052512"/>
					<Energy e="-2.26161936"/>
					<Energy e="-1.2466228"/>
					<Energy e="-.2328396"/>
					<Energy e="-.38835888"/>
					<Energy e="-.00179912"/>
					<Energy e="-.1596196"/>
					<Energy e="-.52785344"/>
					<Energy e="-6.87238736"/>
					<Energy e="-3.71070592"/>
					<Energy e="-7.13731824"/>
					<Energy e="-9.48378912"/>
					<Energy e="-10.06862864"/>
					<Energy e="-9.81298624"/>
					<Energy e="-8.65050368"/>
					<Energy e="-2.20354544"/>
					<Energy e="-3.78626896"/>
					<Energy e="-10.86434176"/>
					<Energy e="-11.8524352"/>
					<Energy e="-7.60667936"/>
					<Energy e="-5.63509488"/>
					<Energy e="-6.5349896"/>
					<Energy e="-5.59530504"/>
					<Energy e="-5.49246232"/>
					<Energy e="-4.4582612"/>
					<Energy e="-1.95526688"/>
					<Energy e="-.72730472"/>
					<Energy e=".42220744"/>
					<Energy e=".13874144"/>
					<Energy e=".82303464"/>
					<Energy e="1.24875664"/>
					<Energy e="1.37728912"/>
					<Energy e="-.22685648"/>
					<Energy e="-3.3528484"/>
					<Energy e="-6.00629936"/>
					<Energy e="-8.16503416"/>
					<Energy e="-8.264446"/>
					<Energy e="-6.96284544"/>
					<Energy e="-4.5808524"/>
					<Energy e="-2.2455528"/>
					<Energy e="-7.67153136"/>
					<Energy e="-11.89649272"/>
					<Energy e="-7.83583704"/>
					<Energy e="-2.02723168"/>
					<Energy e="-3.5049368"/>
					<Energy e="-4.69377856"/>
					<Energy e="-4.19625912"/>
					<Energy e="-5.31338712"/>
					<Energy e="-4.06408656"/>
					<Energy e="-2.65186104"/>
					<Energy e="-.6648376"/>
					<Energy e="-.86843104"/>
					<Energy e=".00205016"/>
					<Energy e=".75671824"/>
					<Energy e="1.36415136"/>
					<Energy e="1.0798904"/>
					<Energy e="-1.21616328"/>
					<Energy e="-3.56305256"/>
					<Energy e="-5.39409648"/>
					<Energy e="-7.0368604"/>
					<Energy e="-6.07533536"/>
					<Energy e="-4.625412"/>
					<Energy e="-4.68520136"/>
					<Energy e="-8.52351928"/>
					<Energy e="-12.6260568"/>
					<Energy e="-12.60003232"/>
					<Energy e="-4.7877512"/>
					<Energy e="-3.8248036"/>
					<Energy e="-3.8038836"/>
					<Energy e="-3.87225016"/>
					<Energy e="-3.67171104"/>
					<Energy e="-3.16569808"/>
					<Energy e="-4.76595256"/>
					<Energy e="-3.73689776"/>
					<Energy e="-2.31755944"/>
					<Energy e="-3.1754468"/>
					<Energy e="-2.63169416"/>
					<Energy e="-1.71828512"/>
					<Energy e="-1.57155224"/>
					<Energy e="-2.23806344"/>
					<Energy e="-3.71154272"/>
					<Energy e="-4.27031592"/>
					<Energy e="-5.68258328"/>
					<Energy e="-5.00151176"/>
					<Energy e="-4.06626224"/>
					<Energy e="-8.14001384"/>
					<Energy e="-12.39681544"/>
					<Energy e="-16.2868476"/>
					<Energy e="-13.8634748"/>
					<Energy e="-9.67608576"/>
					<Energy e="-8.34318888"/>
					<Energy e="-7.2630056"/>
					<Energy e="-5.11540024"/>
					<Energy e="-6.0893936"/>
					<Energy e="-6.08349416"/>
					<Energy e="-7.77977144"/>
					<Energy e="-7.94336584"/>
					<Energy e="-7.09393016"/>
					<Energy e="-6.08905888"/>
					<Energy e="-7.18836304"/>
					<Energy e="-6.96284544"/>
					<Energy e="-7.57354208"/>
					<Energy e="-7.13104224"/>
					<Energy e="-7.1784888"/>
					<Energy e="-6.80427184"/>
					<Energy e="-5.59551424"/>
					<Energy e="-4.08178488"/>
					<Energy e="-10.74317312"/>
					<Energy e="-11.74938328"/>
					<Energy e="-15.54577752"/>
					<Energy e="-15.42988072"/>
					<Energy e="-19.07305688"/>
					<Energy e="-13.95786584"/>
					<Energy e="-10.06662032"/>
					<Energy e="-3.10444432"/>
					<Energy e="-1.46013232"/>
					<Energy e=".53894104"/>
					<Energy e="-8.84054096"/>
					<Energy e="-10.44087912"/>
					<Energy e="-12.49618544"/>
					<Energy e="-11.98460776"/>
					<Energy e="-11.61796384"/>
					<Energy e="-10.01829512"/>
					<Energy e="-9.29145064"/>
					<Energy e="-9.31203592"/>
					<Energy e="-11.19487776"/>
					<Energy e="-12.80839552"/>
					<Energy e="-11.63285888"/>
					<Energy e="-9.06020096"/>
					<Energy e="-4.44579288"/>
					<Energy e="-14.70420776"/>
					<Energy e="-15.1996352"/>
					<Energy e="-17.49397344"/>
					<Energy e="-18.79511376"/>
					<Energy e="-20.89213456"/>
					<Energy e="-17.72932344"/>
					<Energy e="-13.31198176"/>
					<Energy e="-12.91270264"/>
					<Energy e="-4.66520184"/>
					<Energy e="-3.6480296"/>
					<Energy e="-2.52625736"/>
					<Energy e="-12.59346344"/>
					<Energy e="-14.11740176"/>
					<Energy e="-15.37791544"/>
					<Energy e="-18.2418216"/>
					<Energy e="-17.80371496"/>
					<Energy e="-13.45235496"/>
					<Energy e="-10.19176376"/>
					<Energy e="-12.33936912"/>
					<Energy e="7.62613496"/>
					<Energy e="-16.55382864"/>
					<Energy e="-13.1936164"/>
					<Energy e="-6.470556"/>
					<Energy e="1.41423384"/>
					<Energy e="-17.92095064"/>
					<Energy e="-19.86651064"/>
					<Energy e="-20.84230312"/>
					<Energy e="-23.16333528"/>
					<Energy e="-19.52363184"/>
					<Energy e="-15.62790944"/>
					<Energy e="-15.04030848"/>
					<Energy e="-4.87277008"/>
				</Map>
			</Maps>
			<Torsions>
				<Torsion a1="10" a2="12" a3="14" a4="17" b1="12" b2="14" b3="17" b4="19" map="0"/>
			</Torsions>
		</Force>
		<Force forceGroup="0" frequency="1" name="CMMotionRemover" type="CMMotionRemover" version="1"/>
	</Forces>
</System>
